#include <immintrin.h>
#include <stdint.h>

enum {
    LANES = 16
};
typedef float floats __attribute__((vector_size(64)));
typedef int32_t ints __attribute__((vector_size(64)));

static inline floats load_part(const float *from, int count) {
    return _mm512_maskz_loadu_ps((__mmask16)((1U << count) - 1), from);
}

static inline void store_part(float *to, int count, floats value) {
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << count) - 1), value);
}

#include "dsp/matrix_lanes.h"

const vb_matrix_kernels vb_matrix_avx512 = {multiply_add, softmax};
