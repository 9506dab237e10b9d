# What every tool and every test stands on.

libvoiceband_a_SOURCES += \
	lib/cli/cli.h lib/cli/files.c lib/cli/messages.c lib/cli/options.c \
	lib/cli/report.c lib/cli/report.h \
	lib/dsp/bits.h lib/dsp/cpu.c lib/dsp/cpu.h lib/dsp/dot.h lib/dsp/linalg.c lib/dsp/linalg.h \
	lib/dsp/parse.c lib/dsp/parse.h lib/dsp/pool.c lib/dsp/pool.h lib/dsp/rng.c lib/dsp/rng.h \
	lib/dsp/status.c lib/dsp/status.h lib/dsp/workers.c lib/dsp/workers.h \
	lib/fec/crc.c lib/fec/crc.h \
	lib/stream/input.c lib/stream/input.h lib/stream/output.c lib/stream/output.h \
	lib/stream/temporary.c lib/stream/temporary.h \
	lib/stream/packets.c lib/stream/packets.h lib/stream/soft.c lib/stream/soft.h

tests_unit_run_SOURCES += tests/unit/check.c tests/unit/check.h tests/unit/core.c
tests_bench_run_SOURCES += tests/bench/bench.c tests/bench/bench.h
