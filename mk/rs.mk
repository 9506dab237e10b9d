# Reed-Solomon coding and identification.

libvoiceband_a_SOURCES += \
	lib/fec/gf.c lib/fec/gf.h lib/fec/rs.c lib/fec/rs.h \
	lib/fec/rs_erasures.c lib/fec/rs_erasures.h lib/fec/rs_format.c lib/fec/rs_format.h \
	lib/fec/rs_frame.c lib/fec/rs_frame.h lib/fec/rs_hunt.c lib/fec/rs_hunt.h \
	lib/fec/rs_scan.c lib/fec/rs_scan.h lib/fec/rs_scan_lanes.h \
	lib/fec/rs_sieve.c lib/fec/rs_sieve.h lib/fec/rs_sight.c lib/fec/rs_sight.h \
	lib/fec/rs_stream.c lib/fec/rs_stream.h lib/stream/bitstream.c lib/stream/bitstream.h
libvoiceband_a_SOURCES += \
	lib/identify/aligned.c lib/identify/aligned.h lib/identify/batch.c lib/identify/batch.h \
	lib/identify/binary.c lib/identify/develop.c lib/identify/develop.h \
	lib/identify/capture.c lib/identify/capture.h lib/identify/describe.c lib/identify/describe.h \
	lib/identify/identify.c lib/identify/identify.h lib/identify/judge.c lib/identify/judge.h \
	lib/identify/layout.c lib/identify/layout.h lib/identify/probe.c lib/identify/probe.h \
	lib/identify/probe_clean.c lib/identify/probe_noisy.c \
	lib/identify/prober.c lib/identify/prober.h lib/identify/known.c lib/identify/known.h \
	lib/identify/ccsds.c lib/identify/ccsds.h \
	lib/identify/refine.c lib/identify/refine.h lib/identify/roots.c lib/identify/roots.h \
	lib/identify/search.c lib/identify/search.h lib/identify/survey.c lib/identify/survey.h \
	lib/identify/view.c lib/identify/view.h
libavx2_a_SOURCES += lib/fec/gf_avx2.c lib/fec/gf_avx2.h lib/fec/rs_scan_avx2.c
libavx512_a_SOURCES += lib/fec/gf_avx512.c lib/fec/gf_avx512.h lib/fec/rs_scan_avx512.c

bin_PROGRAMS += cmd/rsfec cmd/rsid
dist_man_MANS += man/rsfec.1 man/rsid.1 man/voiceband-rs.5

tests_unit_run_SOURCES += \
	tests/unit/rs.c tests/unit/rs_capture.c tests/unit/rs_capture.h tests/unit/rs_identify.c \
	tests/unit/rs_scan.c tests/unit/rs_stream.c
tests_bench_run_SOURCES += tests/bench/rs.c
