#include <immintrin.h>

#include "fec/viterbi_kernels.h"

static inline uint32_t select_path(const vb_lanes *from, const vb_lanes *even_branch,
                                   const vb_lanes *odd_branch, vb_lanes *to) {
    __m512i even = _mm512_add_epi16(_mm512_load_si512(from), _mm512_load_si512(even_branch));
    __m512i odd = _mm512_add_epi16(_mm512_load_si512(from + 1), _mm512_load_si512(odd_branch));
    _mm512_store_si512(to, _mm512_max_epi16(even, odd));
    return _mm512_cmpgt_epi16_mask(odd, even);
}

static void forward(vb_trellis *trellis) {
    vb_viterbi_forward(trellis, select_path);
}

const vb_viterbi_kernels vb_viterbi_avx512 = {vb_viterbi_quantise, vb_viterbi_spread, forward,
                                              vb_viterbi_trace_back};
