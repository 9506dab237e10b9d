# Reed-Solomon coding and identification.

libvoiceband_a_SOURCES += lib/fec/gf.c lib/fec/gf.h lib/fec/rs.c lib/fec/rs.h
libavx2_a_SOURCES += lib/fec/gf_avx2.c lib/fec/gf_avx2.h
libavx512_a_SOURCES += lib/fec/gf_avx512.c lib/fec/gf_avx512.h

tests_unit_run_SOURCES += tests/unit/rs.c
