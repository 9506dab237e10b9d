# Bit channels, error counting, convolutional codes and unequal error protection.

bin_PROGRAMS += cmd/berstat cmd/bitchan cmd/convfec cmd/uepfec
dist_man_MANS += \
	man/berstat.1 man/bitchan.1 man/convfec.1 man/uepfec.1 man/voiceband-conv.5 man/voiceband-uep.5

libvoiceband_a_SOURCES += \
	lib/channel/bitchan.c lib/channel/bitchan.h \
	lib/dsp/predictor.c lib/dsp/predictor.h lib/dsp/llr.c lib/dsp/llr.h \
	lib/dsp/stats.c lib/dsp/stats.h \
	lib/fec/conv.c lib/fec/conv.h lib/fec/conv_decode.c lib/fec/conv_encode.c \
	lib/fec/conv_stream.h lib/fec/viterbi.c lib/fec/viterbi.h lib/fec/viterbi_kernels.h \
	lib/fec/cyclic.c lib/fec/cyclic.h lib/fec/uep.c lib/fec/uep.h \
	lib/fec/uep_decode.c lib/fec/uep_encode.c lib/fec/uep_frame.c lib/fec/uep_frame.h \
	lib/fec/uep_mean.c lib/fec/uep_mean.h lib/fec/uep_stream.h \
	lib/fec/uep_syndrome.c lib/fec/uep_syndrome.h \
	lib/stream/compare.c lib/stream/compare.h lib/stream/received.c lib/stream/received.h \
	lib/stream/text.c lib/stream/text.h
libavx2_a_SOURCES += lib/fec/viterbi_avx2.c lib/fec/viterbi_vector.h
libavx512_a_SOURCES += lib/fec/viterbi_avx512.c

tests_unit_run_SOURCES += \
	tests/unit/bitchan.c tests/unit/conv.c tests/unit/stats.c tests/unit/text.c tests/unit/uep.c
tests_bench_run_SOURCES += tests/bench/conv.c tests/bench/uep.c
