# The voice-channel modem.

libvoiceband_a_SOURCES += lib/link/mode.c lib/link/mode.h
