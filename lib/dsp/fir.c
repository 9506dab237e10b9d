#include "dsp/fir.h"

#include <math.h>
#include <string.h>

#include "dsp/status.h"

enum {
    BLOCK = 512,
    LANES = 4,
    VECTORS = 8 /* enough independent sums to hide the latency of an addition */
};

typedef float lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(4), may_alias));

static double bessel_i0(double x) {
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-12 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

double vb_kaiser(double position, double beta) {
    if (fabs(position) > 1)
        return 0;
    return bessel_i0(beta * sqrt(1 - position * position)) / bessel_i0(beta);
}

double vb_windowed_sinc(double x, double half_width, double beta) {
    return x == 0 ? 1 : sin(M_PI * x) / (M_PI * x) * vb_kaiser(x / half_width, beta);
}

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

void vb_correlate(float *sums, const float *samples, size_t count, const float *taps,
                  size_t length) {
    size_t i = 0;
    for (; i + LANES * VECTORS <= count; i += LANES * VECTORS)
        correlate_vectors(sums + i, samples + i, VECTORS, taps, length);
    for (; i + LANES <= count; i += LANES)
        correlate_vectors(sums + i, samples + i, 1, taps, length);
    for (; i < count; i++)
        for (size_t t = 0; t < length; t++)
            sums[i] += taps[t] * samples[i + t];
}

bool vb_fir_init(vb_fir *fir, vb_pool *pool, const float *response, size_t length) {
    fir->length = length;
    VB_POOL_ARRAY(pool, fir->reversed, length);
    VB_POOL_ARRAY(pool, fir->history, length - 1 + BLOCK);
    if (!fir->reversed || !fir->history)
        return false;
    for (size_t t = 0; t < length; t++)
        fir->reversed[t] = response[length - 1 - t];
    return true;
}

void vb_fir_run(vb_fir *fir, float *samples, size_t count) {
    for (size_t step; count; samples += step, count -= step) {
        step = VB_MIN(count, BLOCK);
        memcpy(fir->history + fir->length - 1, samples, step * sizeof *samples);
        memset(samples, 0, step * sizeof *samples);
        vb_correlate(samples, fir->history, step, fir->reversed, fir->length);
        memmove(fir->history, fir->history + step, (fir->length - 1) * sizeof *samples);
    }
}
