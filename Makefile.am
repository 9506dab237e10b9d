# Flags and targets. The files of each subject are listed in mk/.

AM_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -include config.h -I$(srcdir)/lib $(DEPS_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -fno-math-errno -ffp-contract=off -Wall -Wextra
AVX2_FLAGS = -mavx2 -mfma -mbmi -mbmi2 -mpopcnt
AVX512_FLAGS = $(AVX2_FLAGS) -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512vbmi -mgfni

noinst_LIBRARIES = libvoiceband.a
libvoiceband_a_SOURCES =
libavx2_a_SOURCES =
libavx2_a_CFLAGS = $(AM_CFLAGS) $(AVX2_FLAGS)
libavx512_a_SOURCES =
libavx512_a_CFLAGS = $(AM_CFLAGS) $(AVX512_FLAGS)
if X86_KERNELS
noinst_LIBRARIES += libavx512.a libavx2.a
endif

# Kernels call back into the library, so it stands on both sides of them.
LDADD = $(noinst_LIBRARIES) libvoiceband.a $(DEPS_LIBS)

bin_PROGRAMS =
dist_bin_SCRIPTS =
dist_man_MANS =
BUILT_SOURCES =
CLEANFILES = $(EXTRA_PROGRAMS)
EXTRA_DIST = LICENSE

EXTRA_PROGRAMS = tests/unit/run tests/bench/run
tests_unit_run_SOURCES =
tests_unit_run_LDADD = $(LDADD) -lfec -lliquid
tests_bench_run_SOURCES =
tests_bench_run_LDADD = $(LDADD) -lfec -losmocore -lvolk

include mk/core.mk
include mk/channel.mk
include mk/crypto.mk
include mk/codebook.mk
include mk/link.mk
include mk/rs.mk
include mk/fec.mk
include mk/psk.mk
include mk/polar.mk
include mk/scripts.mk
include mk/install.mk

# make check BATS_FILES=FILE... runs those files alone.
check-local: tests/unit/run
	$(srcdir)/tests/run $(abs_builddir) $(BATS_FILES)

# make bench ONLY=WORD runs the benchmarks whose names hold WORD.
bench: all tests/bench/run
	PATH="$(abs_builddir)/cmd:$(abs_srcdir)/scripts:$$PATH" VOICEBAND_SOURCE="$(abs_srcdir)" \
		tests/bench/run $(ONLY)

# For scripts/lint, which must see each file as the compiler does.
print-flags:
	@echo $(DEFS) -I$(abs_builddir) -I$(abs_srcdir)/lib $(AM_CPPFLAGS) -std=c11
print-kernel-flags:
	@echo $(AVX512_FLAGS)

.PHONY: bench print-flags print-kernel-flags
