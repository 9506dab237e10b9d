/* G.711 companding of 16-bit samples. The bytes are as on the line and in WAV files: the sign in
 * the MSB, 1 for positive, with the even bits (A-law) or all magnitude bits (mu-law) inverted. */
#ifndef VB_DSP_G711_H
#define VB_DSP_G711_H

#include <stdint.h>

uint8_t vb_alaw_encode(int16_t sample);
int16_t vb_alaw_decode(uint8_t code);

uint8_t vb_ulaw_encode(int16_t sample);
int16_t vb_ulaw_decode(uint8_t code);

#endif
