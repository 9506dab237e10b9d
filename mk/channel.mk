# Audio in and out, filters, CVSD and the channel simulator.

libvoiceband_a_SOURCES += \
	lib/channel/amr.c lib/channel/amr.h lib/channel/band.c lib/channel/bitchan.c \
	lib/channel/bitchan.h lib/channel/catalogue.c lib/channel/catalogue.h \
	lib/channel/chain.c lib/channel/chain.h lib/channel/channel.c lib/channel/channel.h \
	lib/channel/clock.c lib/channel/cvsd.c lib/channel/delay.c lib/channel/fr.c \
	lib/channel/framed.c lib/channel/framed.h lib/channel/level.c lib/channel/noise.c \
	lib/channel/shift.c lib/channel/stage.c lib/channel/stage.h lib/dsp/fir.c lib/dsp/fir.h \
	lib/dsp/pcm.h lib/dsp/resample.c lib/dsp/resample.h lib/source/cvsd.c lib/source/cvsd.h

