#define LANES 16
#include "dsp/fir_kernel.h"

void vb_correlate_avx512(float *sums, const float *samples, size_t count, const float *taps,
                         size_t length) {
    correlate(sums, samples, count, taps, length);
}
