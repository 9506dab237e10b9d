/* Bytes to passband audio, as they come: the length need not be known in advance. */
#ifndef VB_PSK_MODULATOR_H
#define VB_PSK_MODULATOR_H

#include <stddef.h>
#include <stdint.h>

#include "psk/settings.h"

typedef struct vb_psk_modulator vb_psk_modulator;

typedef void vb_psk_audio_sink(void *context, const float *samples, size_t count);

/* Takes completed settings, and makes one transmission. NULL when out of memory. */
vb_psk_modulator *vb_psk_modulator_create(const vb_psk_settings *settings, vb_psk_audio_sink *sink,
                                          void *context);
void vb_psk_modulator_destroy(vb_psk_modulator *modulator);

/* Hands the sink every sample that later bytes cannot change, the preamble first. */
void vb_psk_modulator_write(vb_psk_modulator *modulator, const uint8_t *bytes, size_t size);

/* Sends the end marker and lets the last pulse die away. */
void vb_psk_modulator_finish(vb_psk_modulator *modulator);

#endif
