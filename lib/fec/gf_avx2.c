#include "fec/gf_avx2.h"

void vb_gf_combine_avx2(const vb_gf *gf, const uint8_t *factors, int count, const uint8_t *rows,
                        size_t stride, uint8_t *sum, size_t width) {
    if (width < 32) {
        vb_gf_combine_c(gf, factors, count, rows, stride, sum, width);
        return;
    }
    for (size_t next = 0; next < width; next += 32) {
        size_t column = VB_MIN(next, width - 32); /* the last vector overlaps the one before */
        const uint8_t *row = rows + column;
        __m256i total = _mm256_setzero_si256();
#pragma GCC unroll 4
        for (int i = 0; i < count; i++)
            total ^= vb_gf_scale_avx2(gf, factors[i], vb_load_avx2(row + (size_t)i * stride));
        _mm256_storeu_si256((__m256i *)(sum + column), total);
    }
}
