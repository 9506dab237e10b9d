# Encryption and live speech.

libvoiceband_a_SOURCES += \
	lib/cli/keys.c lib/cli/keys.h lib/dsp/clock.h \
	lib/crypto/curve.c lib/crypto/curve.h lib/crypto/key.c lib/crypto/key.h \
	lib/crypto/session.c lib/crypto/session.h lib/crypto/message.c lib/crypto/message.h \
	lib/crypto/encrypt.c lib/crypto/encrypt.h lib/crypto/decrypt.c lib/crypto/decrypt.h \
	lib/crypto/pieces.c lib/crypto/pieces.h lib/crypto/sealed.c lib/crypto/sealed.h \
	lib/crypto/listener.c lib/crypto/listener.h \
	lib/source/playout.c lib/source/playout.h lib/source/shorten.c lib/source/shorten.h \
	lib/source/speech.c lib/source/speech.h \
	lib/source/speech_decoder.c lib/source/speech_decoder.h

bin_PROGRAMS += cmd/vcrypt cmd/vvoice
dist_bin_SCRIPTS += scripts/vcall
dist_man_MANS += man/vcrypt.1 man/voiceband-key.5 man/voiceband-message.5 man/voiceband-sealed.5 \
	man/vcall.1 man/vvoice.1 man/voiceband-speech.5

tests_unit_run_SOURCES += tests/unit/listener.c tests/unit/message.c tests/unit/playout.c
tests_bench_run_SOURCES += tests/bench/crypto.c tests/bench/delay.c
