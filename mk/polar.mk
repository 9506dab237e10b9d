# Polar codes and joint source-channel decoding.

libvoiceband_a_SOURCES += \
	lib/fec/polar.c lib/fec/polar.h lib/fec/polar_channel.c lib/fec/polar_channel.h \
	lib/fec/polar_decoder.c lib/fec/polar_decoder.h lib/fec/polar_design.c lib/fec/polar_design.h \
	lib/fec/polar_kernels.c lib/fec/polar_kernels.h lib/fec/polar_metrics.h \
	lib/fec/polar_trellis.c lib/fec/polar_trellis.h lib/fec/polar_vector.h
libavx2_a_SOURCES += lib/fec/polar_avx2.c
libavx512_a_SOURCES += lib/fec/polar_avx512.c

tests_unit_run_SOURCES += tests/unit/polar_multilevel.c
