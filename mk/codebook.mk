# The codebook laboratory.

libvoiceband_a_SOURCES += \
	lib/dsp/matrix.c lib/dsp/matrix.h lib/dsp/matrix_lanes.h \
	lib/codebook/codebook.c lib/codebook/codebook.h lib/codebook/file.c \
	lib/codebook/generate.c lib/codebook/generate.h \
	lib/codebook/detector.c lib/codebook/detector.h \
	lib/codebook/call.c lib/codebook/call.h lib/codebook/batch.c lib/codebook/batch.h \
	lib/codebook/image.c lib/codebook/image.h lib/codebook/image_read.c \
	lib/codebook/image_write.c lib/codebook/vbport.c lib/codebook/vbport.h \
	lib/codebook/measure.c lib/codebook/measure.h lib/codebook/refine.c lib/codebook/refine.h \
	lib/codebook/train.c lib/codebook/train.h lib/codebook/search.h \
	lib/codebook/gradient.c lib/codebook/nudge.c lib/codebook/nudge.h lib/codebook/swarm.c
libvoiceband_a_SOURCES += \
	lib/link/bare.c lib/link/bare.h lib/link/bare_fit.c lib/link/bare_fit.h \
	lib/link/bare_follower.c lib/link/bare_follower.h \
	lib/link/bare_learner.c lib/link/bare_learner.h \
	lib/link/bare_receiver.c lib/link/bare_receiver.h
libavx2_a_SOURCES += lib/dsp/matrix_avx2.c
libavx512_a_SOURCES += lib/dsp/matrix_avx512.c

bin_PROGRAMS += cmd/cbgen cmd/cbtrain cmd/cbtest cmd/cbimage
cmd_cbgen_SOURCES = cmd/cbgen.c cmd/parts/cb_shared.h
cmd_cbtrain_SOURCES = cmd/cbtrain.c cmd/parts/cb_shared.c cmd/parts/cb_shared.h
cmd_cbtest_SOURCES = cmd/cbtest.c cmd/parts/cb_shared.c cmd/parts/cb_shared.h
cmd_cbimage_SOURCES = cmd/cbimage.c cmd/parts/cb_shared.c cmd/parts/cb_shared.h

# The porting reference.
dist_pkgdata_DATA = lib/codebook/vbport.c lib/codebook/vbport.h

tests_unit_run_SOURCES += tests/unit/bare.c tests/unit/codebook.c tests/unit/matrix.c
tests_bench_run_SOURCES += tests/bench/codebook.c

dist_man_MANS += \
	man/cbgen.1 man/cbimage.1 man/cbtest.1 man/cbtrain.1 \
	man/voiceband-bare.5 man/voiceband-codebook.5 man/voiceband-image.5
