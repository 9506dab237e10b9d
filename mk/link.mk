# The voice-channel modem.

libvoiceband_a_SOURCES += \
	lib/link/bank.c lib/link/bank.h lib/link/collector.c lib/link/collector.h \
	lib/link/equaliser.c lib/link/equaliser.h lib/link/frame.c lib/link/frame.h \
	lib/link/layout.c lib/link/layout.h lib/link/marker.c lib/link/marker.h \
	lib/link/mode.c lib/link/mode.h lib/link/plan.c lib/link/plan.h \
	lib/link/planner.c lib/link/planner.h lib/link/receiver.c lib/link/receiver.h \
	lib/link/records.c lib/link/records.h lib/link/repair.c lib/link/repair.h \
	lib/link/sender.c lib/link/sender.h lib/link/shipped.c lib/link/tape.c lib/link/tape.h \
	lib/link/tracker.c lib/link/tracker.h lib/link/view.c lib/link/view.h

mode_books = lib/link/modes/3600.vbcb lib/link/modes/2700.vbcb lib/link/modes/1600.vbcb \
	lib/link/modes/900.vbcb lib/link/modes/400.vbcb
EXTRA_DIST += $(mode_books)
BUILT_SOURCES += $(mode_books:.vbcb=.inc)
CLEANFILES += $(mode_books:.vbcb=.inc)
lib/link/shipped.$(OBJEXT): $(mode_books:.vbcb=.inc)

.vbcb.inc:
	$(AM_V_GEN)$(MKDIR_P) $(@D) && od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' >$@.new && mv $@.new $@

bin_PROGRAMS += cmd/vmod cmd/vdemod
cmd_vmod_SOURCES = cmd/vmod.c cmd/parts/cb_shared.c cmd/parts/cb_shared.h
cmd_vdemod_SOURCES = cmd/vdemod.c cmd/parts/vdemod_report.c cmd/parts/vdemod_report.h \
	cmd/parts/vdemod_bare.c cmd/parts/vdemod_bare.h cmd/parts/cb_shared.c cmd/parts/cb_shared.h

tests_unit_run_SOURCES += tests/unit/link_frames.c tests/unit/link_signal.c
tests_bench_run_SOURCES += tests/bench/link.c
dist_man_MANS += man/vmod.1 man/vdemod.1 man/voiceband-link.5
