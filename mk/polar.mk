# Polar codes and joint source-channel decoding.

libvoiceband_a_SOURCES += \
	lib/fec/polar.c lib/fec/polar.h lib/fec/polar_decoder.c lib/fec/polar_decoder.h \
	lib/fec/polar_kernels.c lib/fec/polar_kernels.h

tests_unit_run_SOURCES += tests/unit/polar_multilevel.c
