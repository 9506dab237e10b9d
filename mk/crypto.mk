# Encryption and live speech.

libvoiceband_a_SOURCES += \
	lib/cli/keys.c lib/cli/keys.h lib/dsp/clock.h \
	lib/crypto/curve.c lib/crypto/curve.h lib/crypto/key.c lib/crypto/key.h \
	lib/crypto/session.c lib/crypto/session.h lib/crypto/message.c lib/crypto/message.h \
	lib/crypto/encrypt.c lib/crypto/encrypt.h lib/crypto/decrypt.c lib/crypto/decrypt.h \
	lib/crypto/pieces.c lib/crypto/pieces.h lib/crypto/sealed.c lib/crypto/sealed.h \
	lib/crypto/listener.c lib/crypto/listener.h \
	lib/source/speech.c lib/source/speech.h

bin_PROGRAMS += cmd/vcrypt
dist_man_MANS += man/vcrypt.1 man/voiceband-key.5 man/voiceband-message.5 man/voiceband-sealed.5

tests_unit_run_SOURCES += tests/unit/listener.c tests/unit/message.c
tests_bench_run_SOURCES += tests/bench/crypto.c
