# The batch scripts, fuzzing, and the benchmarks that span all tools.

dist_bin_SCRIPTS += scripts/vbatch scripts/vplot scripts/vsweep
dist_man_MANS += man/vbatch.1 man/vplot.1 man/vsweep.1 man/voiceband-table.5

# The scripts look for these in ../share/voiceband, from where they are installed.
modulesdir = $(bindir)/../share/voiceband/Voiceband
dist_modules_DATA = \
	scripts/lib/Voiceband/AudioPlots.pm scripts/lib/Voiceband/Cli.pm \
	scripts/lib/Voiceband/Gnuplot.pm scripts/lib/Voiceband/Grid.pm scripts/lib/Voiceband/Jobs.pm \
	scripts/lib/Voiceband/Stats.pm scripts/lib/Voiceband/Table.pm \
	scripts/lib/Voiceband/TablePlots.pm scripts/lib/Voiceband/Tree.pm scripts/lib/Voiceband/job.bash

# For scripts/fuzz: make fuzz-target NAME=TARGET.
fuzz-target: $(BUILT_SOURCES)
	$(MAKE) $(AM_MAKEFLAGS) $(noinst_LIBRARIES)
	$(MKDIR_P) tests/fuzz
	$(COMPILE) -fsanitize=fuzzer $(LDFLAGS) -o tests/fuzz/$(NAME) $(srcdir)/tests/fuzz/$(NAME).c \
		$(LDADD) $(LIBS)

tests_bench_run_SOURCES += tests/bench/filters.c
