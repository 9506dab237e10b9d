/* The body of vb_correlate, for vectors of LANES floats. Each lane is one output and nothing is
 * fused, so every width gives the same bits. */
#ifndef VB_DSP_FIR_KERNEL_H
#define VB_DSP_FIR_KERNEL_H

#include "dsp/fir.h"

enum {
    VECTORS = 8 /* enough independent sums to hide the latency of an addition */
};

typedef float lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

vb_correlator vb_correlate_avx2, vb_correlate_avx512;

static inline void correlate_vectors(float *sums, const float *samples, size_t vectors,
                                     const float *taps, size_t length) {
    lanes sum[VECTORS];
    for (size_t v = 0; v < vectors; v++)
        sum[v] = *(lanes *)(sums + LANES * v);
    for (size_t t = 0; t < length; t++)
        for (size_t v = 0; v < vectors; v++)
            sum[v] += taps[t] * *(const lanes *)(samples + t + LANES * v);
    for (size_t v = 0; v < vectors; v++)
        *(lanes *)(sums + LANES * v) = sum[v];
}

static inline void correlate(float *sums, const float *samples, size_t count, const float *taps,
                             size_t length) {
    size_t i = 0;
    for (; i + LANES * VECTORS <= count; i += LANES * VECTORS)
        correlate_vectors(sums + i, samples + i, VECTORS, taps, length);
    for (; i + LANES * 2 <= count; i += LANES * 2)
        correlate_vectors(sums + i, samples + i, 2, taps, length);
    for (; i + LANES <= count; i += LANES)
        correlate_vectors(sums + i, samples + i, 1, taps, length);
    for (; i < count; i++) {
        float sum = sums[i];
        for (size_t t = 0; t < length; t++)
            sum += taps[t] * samples[i + t];
        sums[i] = sum;
    }
}

#endif
