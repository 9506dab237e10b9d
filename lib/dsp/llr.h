/* Between packed bits and log-likelihood ratios, where positive means 0. */
#ifndef VB_DSP_LLR_H
#define VB_DSP_LLR_H

#include <stddef.h>
#include <stdint.h>

enum {
    VB_LLR_STRIDE = 29 /* vb_llr_typical looks at one value in so many, if that is enough */
};

/* Gives each of `count` bits the value `magnitude` or its negative. */
void vb_llr_from_bits(const uint8_t *bytes, size_t count, float magnitude, float *llr);

/* Hard decisions on `count` values. The last byte is filled up with zeros. */
void vb_llr_to_bits(const float *llr, size_t count, uint8_t *bytes);

/* Roughly the geometric mean of the magnitudes, leaving out wild values and those that are all but
 * erased. Never so small that 127 divided by it overflows. */
float vb_llr_typical(const float *llr, size_t count);

/* The whole part, held within ±limit. Magnitudes are compared by their bit patterns, because a
 * loop over integer comparisons vectorises. */
static inline int32_t vb_llr_quantise(float llr, float limit) {
    union {
        float real;
        int32_t bits;
    } value = {llr}, most = {limit};
    int32_t magnitude = value.bits & INT32_MAX;
    value.bits = (value.bits & INT32_MIN) | (magnitude < most.bits ? magnitude : most.bits);
    return (int32_t)value.real;
}

#endif
