#include <immintrin.h>

#include "fec/viterbi_kernels.h"

static inline __m256i load_half(const vb_lanes *lanes, int half) {
    return _mm256_load_si256((const __m256i *)lanes + half);
}

static inline uint32_t select_path(const vb_lanes *from, const vb_lanes *even_branch,
                                   const vb_lanes *odd_branch, vb_lanes *to) {
    __m256i odd_wins[2];
    for (int half = 0; half < 2; half++) {
        __m256i even = _mm256_add_epi16(load_half(from, half), load_half(even_branch, half));
        __m256i odd = _mm256_add_epi16(load_half(from + 1, half), load_half(odd_branch, half));
        _mm256_store_si256((__m256i *)to + half, _mm256_max_epi16(even, odd));
        odd_wins[half] = _mm256_cmpgt_epi16(odd, even);
    }
    /* Packing works within 128 bits, which leaves the middle quarters exchanged. */
    __m256i packed = _mm256_packs_epi16(odd_wins[0], odd_wins[1]);
    return (uint32_t)_mm256_movemask_epi8(_mm256_permute4x64_epi64(packed, 0xD8));
}

static void forward(vb_trellis *trellis) {
    vb_viterbi_forward(trellis, select_path);
}

const vb_viterbi_kernels vb_viterbi_avx2 = {vb_viterbi_quantise, vb_viterbi_spread, forward,
                                            vb_viterbi_trace_back};
