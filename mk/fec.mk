# Bit channels, error counting, convolutional codes and unequal error protection.

libvoiceband_a_SOURCES += lib/dsp/stats.c lib/dsp/stats.h lib/stream/text.c lib/stream/text.h
tests_unit_run_SOURCES += tests/unit/stats.c tests/unit/text.c

bin_PROGRAMS += cmd/berstat cmd/bitchan
libvoiceband_a_SOURCES += \
	lib/channel/bitchan.c lib/channel/bitchan.h lib/dsp/llr.c lib/dsp/llr.h \
	lib/stream/compare.c lib/stream/compare.h
