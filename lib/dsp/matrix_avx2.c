#include <immintrin.h>
#include <stdint.h>

enum {
    LANES = 8
};
typedef float floats __attribute__((vector_size(32)));
typedef int32_t ints __attribute__((vector_size(32)));

static inline __m256i first_lanes(int count) {
    return _mm256_cmpgt_epi32(_mm256_set1_epi32(count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

static inline floats load_part(const float *from, int count) {
    return _mm256_maskload_ps(from, first_lanes(count));
}

static inline void store_part(float *to, int count, floats value) {
    _mm256_maskstore_ps(to, first_lanes(count), value);
}

#include "dsp/matrix_lanes.h"

const vb_matrix_kernels vb_matrix_avx2 = {multiply_add, softmax};
