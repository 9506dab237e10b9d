# The codebook laboratory.

libvoiceband_a_SOURCES += \
	lib/dsp/matrix.c lib/dsp/matrix.h lib/dsp/matrix_lanes.h \
	lib/codebook/codebook.c lib/codebook/codebook.h lib/codebook/file.c \
	lib/codebook/generate.c lib/codebook/generate.h
libavx2_a_SOURCES += lib/dsp/matrix_avx2.c
libavx512_a_SOURCES += lib/dsp/matrix_avx512.c

bin_PROGRAMS += cmd/cbgen
cmd_cbgen_SOURCES = cmd/cbgen.c cmd/cb_options.h

tests_unit_run_SOURCES += tests/unit/matrix.c
