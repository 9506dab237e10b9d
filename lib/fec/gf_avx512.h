/* Products of 64 field elements with one, for AVX-512 kernels. */
#ifndef VB_FEC_GF_AVX512_H
#define VB_FEC_GF_AVX512_H

#include <immintrin.h>

#include "fec/gf.h"

static inline __m512i vb_gf_scale_avx512(const vb_gf *gf, uint8_t factor, __m512i elements) {
    __m512i matrix = _mm512_set1_epi64((long long)gf->matrix[factor]);
    /* Keeps the matrix in a register: some versions of clang misassemble the broadcast form. */
    __asm__("" : "+v"(matrix));
    return _mm512_gf2p8affine_epi64_epi8(elements, matrix, 0);
}

#endif
