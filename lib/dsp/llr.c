#include "dsp/llr.h"

#include "dsp/bits.h"

void vb_llr_from_bits(const uint8_t *bytes, size_t count, float magnitude, float *llr) {
    const float values[] = {magnitude, -magnitude};
    for (size_t i = 0; i < count; i++)
        llr[i] = values[vb_bit_get(bytes, i)];
}

static inline uint8_t decide_byte(const float *llr, size_t count) {
    unsigned byte = 0;
    for (size_t i = 0; i < count; i++)
        byte |= (unsigned)(llr[i] < 0) << (7 - i);
    return (uint8_t)byte;
}

void vb_llr_to_bits(const float *llr, size_t count, uint8_t *bytes) {
    for (; count >= 8; count -= 8, llr += 8)
        *bytes++ = decide_byte(llr, 8);
    if (count)
        *bytes = decide_byte(llr, count);
}
