/* Products of 32 field elements with one, for AVX2 kernels. */
#ifndef VB_FEC_GF_AVX2_H
#define VB_FEC_GF_AVX2_H

#include <immintrin.h>

#include "fec/gf.h"

static inline __m256i vb_load_avx2(const void *bytes) {
    return _mm256_loadu_si256((const __m256i *)bytes);
}

static inline __m256i vb_gf_scale_avx2(const vb_gf *gf, uint8_t factor, __m256i elements) {
    const __m128i *tables = (const __m128i *)gf->nibbles[factor];
    __m256i nibble = _mm256_set1_epi8(15);
    __m256i low = _mm256_broadcastsi128_si256(_mm_loadu_si128(tables));
    __m256i high = _mm256_broadcastsi128_si256(_mm_loadu_si128(tables + 1));
    return _mm256_shuffle_epi8(low, elements & nibble) ^
           _mm256_shuffle_epi8(high, _mm256_srli_epi16(elements, 4) & nibble);
}

#endif
