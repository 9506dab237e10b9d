#include "fec/gf_avx512.h"

static inline __m512i term(const vb_gf *gf, uint8_t factor, const uint8_t *row, __mmask64 lanes) {
    return vb_gf_scale_avx512(gf, factor, _mm512_maskz_loadu_epi8(lanes, row));
}

void vb_gf_combine_avx512(const vb_gf *gf, const uint8_t *factors, int count, const uint8_t *rows,
                          size_t stride, uint8_t *sum, size_t width) {
    for (size_t column = 0; column < width; column += 64) {
        __mmask64 lanes = _bzhi_u64(~0ULL, (unsigned)VB_MIN(width - column, 64));
        const uint8_t *row = rows + column;
        __m512i total = _mm512_setzero_si512();
        int i = 0;
#pragma GCC unroll 2
        for (; i + 1 < count; i += 2, row += 2 * stride)
            total = _mm512_ternarylogic_epi64(total, term(gf, factors[i], row, lanes),
                                              term(gf, factors[i + 1], row + stride, lanes), 0x96);
        if (i < count)
            total ^= term(gf, factors[i], row, lanes);
        _mm512_mask_storeu_epi8(sum + column, lanes, total);
    }
}
