/* Between packed bits and log-likelihood ratios, where positive means 0. */
#ifndef VB_DSP_LLR_H
#define VB_DSP_LLR_H

#include <stddef.h>
#include <stdint.h>

/* Gives each of `count` bits the value `magnitude` or its negative. */
void vb_llr_from_bits(const uint8_t *bytes, size_t count, float magnitude, float *llr);

/* Hard decisions on `count` values. The last byte is filled up with zeros. */
void vb_llr_to_bits(const float *llr, size_t count, uint8_t *bytes);

#endif
