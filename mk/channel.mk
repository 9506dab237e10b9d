# Audio in and out, filters, CVSD and the channel simulator.

libvoiceband_a_SOURCES += \
	lib/channel/amr.c lib/channel/amr.h lib/channel/amrwb.c lib/channel/band.c \
	lib/channel/bitchan.c lib/channel/bitchan.h lib/channel/catalogue.c \
	lib/channel/catalogue.h lib/channel/chain.c lib/channel/chain.h lib/channel/channel.c \
	lib/channel/channel.h lib/channel/clock.c lib/channel/cvsd.c lib/channel/delay.c \
	lib/channel/fr.c lib/channel/framed.c lib/channel/framed.h lib/channel/g711.c \
	lib/channel/level.c lib/channel/msbc.c lib/channel/multipath.c lib/channel/noise.c \
	lib/channel/opus.c lib/channel/response.c lib/channel/shift.c lib/channel/slip.c \
	lib/channel/sox.c lib/channel/speex.c lib/channel/stage.c lib/channel/stage.h \
	lib/cli/audio.c lib/cli/audio.h lib/dsp/fir.c lib/dsp/fir.h lib/dsp/fir_kernel.h \
	lib/dsp/g711.c lib/dsp/g711.h lib/dsp/pcm.h lib/dsp/resample.c lib/dsp/resample.h \
	lib/source/cvsd.c lib/source/cvsd.h lib/stream/audio.h lib/stream/audio_names.c \
	lib/stream/audio_ogg.c lib/stream/audio_ogg.h lib/stream/audio_reader.c \
	lib/stream/audio_sides.c lib/stream/audio_sides.h lib/stream/audio_sndfile.c \
	lib/stream/audio_source.h lib/stream/audio_stored.c lib/stream/audio_stored.h \
	lib/stream/audio_wav.c lib/stream/audio_writer.c
libavx2_a_SOURCES += lib/dsp/fir_avx2.c
libavx512_a_SOURCES += lib/dsp/fir_avx512.c

bin_PROGRAMS += cmd/cvsd cmd/vchan
dist_man_MANS += man/cvsd.1 man/vchan.1 man/voiceband-audio.5 man/voiceband-channel.7
tests_unit_run_SOURCES += \
	tests/unit/audio.c tests/unit/channel.c tests/unit/channel_codecs.c \
	tests/unit/channel_signals.c tests/unit/channel_signals.h tests/unit/channel_stages.c \
	tests/unit/filters.c
tests_bench_run_SOURCES += tests/bench/channel.c
