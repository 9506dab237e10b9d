# Polar codes and joint source-channel decoding.

libvoiceband_a_SOURCES += \
	lib/fec/polar.c lib/fec/polar.h lib/fec/polar_channel.c lib/fec/polar_channel.h \
	lib/fec/polar_decoder.c lib/fec/polar_decoder.h lib/fec/polar_design.c lib/fec/polar_design.h \
	lib/fec/polar_kernels.c lib/fec/polar_kernels.h lib/fec/polar_metrics.h \
	lib/fec/polar_trellis.c lib/fec/polar_trellis.h lib/fec/polar_vector.h
libavx2_a_SOURCES += lib/fec/polar_avx2.c
libavx512_a_SOURCES += lib/fec/polar_avx512.c

libvoiceband_a_SOURCES += \
	lib/stream/picture.c lib/stream/picture.h lib/stream/picture_formats.h \
	lib/stream/picture_netpbm.c lib/stream/picture_png.c \
	lib/source/arithmetic.c lib/source/arithmetic.h lib/source/conceal.c lib/source/conceal.h \
	lib/source/dpcm.c lib/source/dpcm.h lib/source/huffman.c lib/source/huffman.h \
	lib/source/prior.c lib/source/prior.h lib/source/prior_file.c lib/source/prior_train.c \
	lib/source/prior_train.h \
	lib/jscd/batches.c lib/jscd/batches.h lib/jscd/block.c lib/jscd/block.h lib/jscd/canvas.c \
	lib/jscd/canvas.h lib/jscd/feed.c lib/jscd/feed.h lib/jscd/format.c lib/jscd/format.h \
	lib/jscd/frame.c lib/jscd/frame.h lib/jscd/receiver.c lib/jscd/receiver.h lib/jscd/scan.c \
	lib/jscd/scan.h lib/jscd/search.c lib/jscd/search.h lib/jscd/sender.c lib/jscd/sender.h \
	lib/jscd/gauge.c lib/jscd/gauge.h lib/jscd/sequence.c lib/jscd/sequence.h

priors = lib/source/priors/paper.prior lib/source/priors/pictures.prior
EXTRA_DIST += $(priors)
BUILT_SOURCES += $(priors:.prior=.inc)
CLEANFILES += $(priors:.prior=.inc)
lib/source/prior_file.$(OBJEXT): $(priors:.prior=.inc)

.prior.inc:
	$(AM_V_GEN)$(MKDIR_P) $(@D) && od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' >$@.new && mv $@.new $@

bin_PROGRAMS += cmd/polarjscd
cmd_polarjscd_SOURCES = cmd/polarjscd.c cmd/parts/polarjscd.h \
	cmd/parts/polarjscd_codec.c cmd/parts/polarjscd_prior.c
dist_man_MANS += man/polarjscd.1 man/voiceband-polarjscd.5 man/voiceband-prior.5

polar_reference = tests/polar_reference.c tests/polar_reference.h
tests_unit_run_SOURCES += \
	tests/unit/polar.c tests/unit/polar_kernels.c tests/unit/polar_multilevel.c \
	tests/unit/source_coding.c $(polar_reference)
tests_bench_run_SOURCES += tests/bench/polar.c $(polar_reference)
