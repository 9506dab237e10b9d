# The codebook laboratory.

libvoiceband_a_SOURCES += \
	lib/dsp/matrix.c lib/dsp/matrix.h lib/dsp/matrix_lanes.h \
	lib/codebook/codebook.c lib/codebook/codebook.h lib/codebook/file.c \
	lib/codebook/generate.c lib/codebook/generate.h \
	lib/codebook/detector.c lib/codebook/detector.h \
	lib/codebook/call.c lib/codebook/call.h lib/codebook/batch.c lib/codebook/batch.h \
	lib/codebook/measure.c lib/codebook/measure.h \
	lib/codebook/train.c lib/codebook/train.h lib/codebook/search.h \
	lib/codebook/gradient.c lib/codebook/nudge.c lib/codebook/nudge.h lib/codebook/swarm.c
libvoiceband_a_SOURCES += \
	lib/link/bare.c lib/link/bare.h lib/link/bare_fit.c lib/link/bare_fit.h \
	lib/link/bare_follower.c lib/link/bare_follower.h \
	lib/link/bare_learner.c lib/link/bare_learner.h \
	lib/link/bare_receiver.c lib/link/bare_receiver.h
libavx2_a_SOURCES += lib/dsp/matrix_avx2.c
libavx512_a_SOURCES += lib/dsp/matrix_avx512.c

bin_PROGRAMS += cmd/cbgen cmd/cbtrain cmd/cbtest
cmd_cbgen_SOURCES = cmd/cbgen.c cmd/cb_shared.h
cmd_cbtrain_SOURCES = cmd/cbtrain.c cmd/cb_shared.c cmd/cb_shared.h
cmd_cbtest_SOURCES = cmd/cbtest.c cmd/cb_shared.c cmd/cb_shared.h

tests_unit_run_SOURCES += tests/unit/matrix.c

dist_man_MANS += man/voiceband-bare.5
