# Bit channels, error counting, convolutional codes and unequal error protection.

libvoiceband_a_SOURCES += lib/dsp/stats.c lib/dsp/stats.h lib/stream/text.c lib/stream/text.h
tests_unit_run_SOURCES += tests/unit/stats.c tests/unit/text.c
