/* What the Viterbi decoder shares with its vector kernels. Every level gives the same bits. */
#ifndef VB_FEC_VITERBI_KERNELS_H
#define VB_FEC_VITERBI_KERNELS_H

#include <string.h>

#include "dsp/llr.h"
#include "fec/viterbi.h"

enum {
    VB_VITERBI_STATES_MAX = 1 << (VB_CONV_K_MAX - 1),
    /* Path metrics differ by at most 2 (K - 1) outputs times this, which 16 bits hold. */
    VB_VITERBI_VALUE_MAX = 255,
};

/* One number for each segment. */
typedef struct vb_lanes {
    _Alignas(64) int16_t lane[VB_VITERBI_LANES];
} vb_lanes;

/* A path's metric is its correlation with the values: the larger the better. A word of bits has
 * one for each lane, lane 0 in the lowest. */
typedef struct vb_trellis {
    vb_lanes metrics[2][VB_VITERBI_STATES_MAX];  /* step t reads [t % 2] and writes the other */
    vb_lanes branches[1 << VB_CONV_OUTPUTS_MAX]; /* the present step's metric of each label */
    int32_t removed[VB_VITERBI_LANES];           /* taken off the metrics to keep them small */
    const vb_lanes *branch_of[2 * VB_VITERBI_STATES_MAX]; /* for each content of the register */
    size_t memory, outputs, steps;                        /* memory is K - 1 */
    bool symmetric;      /* every generator has both end taps, so a butterfly has two labels */
    vb_lanes *values;    /* for each step and output */
    uint32_t *decisions; /* for each step and state: the bit that the survivor shifted out */
    uint32_t *path;      /* for each step: the decoded bit */
} vb_trellis;

typedef struct vb_viterbi_kernels {
    /* Scales and limits the values. Returns the sum of their magnitudes. */
    int32_t (*quantise)(const float *llr, ptrdiff_t count, float scale, int16_t *row);
    /* Puts value i of each lane's row in values[slots[i]]. `size` is a multiple of the lanes. */
    void (*spread)(const int16_t *rows, size_t size, const int *slots, vb_lanes *values);
    /* Adds, compares and selects over all steps. */
    void (*forward)(vb_trellis *trellis);
    /* Extends the path back from its last K - 1 bits, and packs `size` bytes for each lane from
     * step `first` on. */
    void (*trace_back)(vb_trellis *trellis, size_t first, size_t size, uint8_t *bytes);
} vb_viterbi_kernels;

extern const vb_viterbi_kernels vb_viterbi_avx2, vb_viterbi_avx512;

/* Plain loops, which the compiler vectorises for the level of the file that includes them. */

static inline int32_t vb_viterbi_quantise(const float *llr, ptrdiff_t count, float scale,
                                          int16_t *row) {
    int32_t sum = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        int32_t value = vb_llr_quantise(llr[i] * scale, VB_VITERBI_VALUE_MAX);
        row[i] = (int16_t)value;
        sum += value < 0 ? -value : value;
    }
    return sum;
}

/* Five perfect shuffles transpose a square of side 32. */
static inline void vb_viterbi_spread(const int16_t *rows, size_t size, const int *slots,
                                     vb_lanes *values) {
    enum {
        SIDE = VB_VITERBI_LANES,
        HALF = SIDE * SIDE / 2
    };
    _Alignas(64) int16_t square[2][2 * HALF];
    for (size_t start = 0; start < size; start += SIDE) {
        for (size_t l = 0; l < SIDE; l++)
            memcpy(square[0] + l * SIDE, rows + l * size + start, sizeof(vb_lanes));
        for (int pass = 0; pass < 5; pass++) {
            for (int i = 0; i < HALF; i++) {
                square[1 - pass % 2][2 * i] = square[pass % 2][i];
                square[1 - pass % 2][2 * i + 1] = square[pass % 2][HALF + i];
            }
        }
        for (size_t i = 0; i < SIDE; i++)
            memcpy(values + slots[start + i], square[1] + i * SIDE, sizeof(vb_lanes));
    }
}

/* Fills in each label's correlation with the step's values, less the metric of state 0. */
static inline void vb_viterbi_branches(vb_trellis *trellis, size_t step) {
    vb_lanes *branches = trellis->branches;
    const vb_lanes *values = trellis->values + step * trellis->outputs;
    const vb_lanes base = trellis->metrics[step % 2][0];
    for (int l = 0; l < VB_VITERBI_LANES; l++) {
        trellis->removed[l] += base.lane[l];
        branches[0].lane[l] = (int16_t)-base.lane[l];
    }
    for (size_t known = 1, output = trellis->outputs; output--; known *= 2) {
        for (size_t label = 0; label < known; label++) {
            const vb_lanes partial = branches[label], value = values[output];
            for (int l = 0; l < VB_VITERBI_LANES; l++)
                branches[label].lane[l] = (int16_t)(partial.lane[l] + value.lane[l]);
            for (int l = 0; l < VB_VITERBI_LANES; l++)
                branches[known + label].lane[l] = (int16_t)(partial.lane[l] - value.lane[l]);
        }
    }
}

/* Gives a state the better of its two paths, and returns the lanes where that is the odd one. */
typedef uint32_t vb_viterbi_select(const vb_lanes *from, const vb_lanes *even_branch,
                                   const vb_lanes *odd_branch, vb_lanes *to);

/* States 2j and 2j + 1 lead to j on an input of 0, and to j + states / 2 on an input of 1. */
static inline void vb_viterbi_step(vb_trellis *trellis, size_t step, bool symmetric,
                                   vb_viterbi_select *select) {
    const size_t states = (size_t)1 << trellis->memory, half = states / 2;
    const vb_lanes *old = trellis->metrics[step % 2];
    vb_lanes *new = trellis->metrics[1 - step % 2];
    uint32_t *decisions = trellis->decisions + step * states;
    for (size_t j = 0; j < half; j++) {
        const vb_lanes **zero = trellis->branch_of + 2 * j, **one = zero + states;
        const vb_lanes from[] = {old[2 * j], old[2 * j + 1]}, even = *zero[0], odd = *zero[1];
        decisions[j] = select(from, &even, &odd, new + j);
        decisions[half + j] =
            select(from, symmetric ? &odd : one[0], symmetric ? &even : one[1], new + half + j);
    }
}

static inline void vb_viterbi_forward(vb_trellis *trellis, vb_viterbi_select *select) {
    for (size_t step = 0; step < trellis->steps; step++) {
        vb_viterbi_branches(trellis, step);
        if (trellis->symmetric)
            vb_viterbi_step(trellis, step, true, select);
        else
            vb_viterbi_step(trellis, step, false, select);
    }
}

/* Every lane's state picks its decision at once: each bit of the state, from the newest down,
 * halves the candidates. */
static inline void vb_viterbi_trace_back(vb_trellis *trellis, size_t first, size_t size,
                                         uint8_t *bytes) {
    const size_t memory = trellis->memory;
    uint32_t *path = trellis->path, kept[VB_VITERBI_STATES_MAX / 2] = {0};
    for (size_t step = trellis->steps - 1; step >= first + memory; step--) {
        const uint32_t *from = trellis->decisions + (step << memory);
#pragma GCC unroll 8
        for (size_t bit = VB_CONV_K_MAX - 1; bit > 0; bit--) {
            if (bit > memory)
                continue;
            const uint32_t upper = path[step - memory + bit];
            const size_t half = (size_t)1 << (bit - 1);
            if (bit == memory)
                memcpy(kept, from, half * sizeof *kept);
            const uint32_t *high = bit == memory ? from + half : kept + half;
            for (size_t i = 0; i < half; i++)
                kept[i] ^= (kept[i] ^ high[i]) & upper;
        }
        path[step - memory] = kept[0];
    }
    /* Bits 0, 8, 16 and 24 of eight steps' words make a byte for each of four lanes. */
    for (size_t i = 0; i < size; i++) {
        uint32_t packed[8] = {0};
        for (size_t step = first + 8 * i; step < first + 8 * i + 8; step++)
            for (int l = 0; l < 8; l++)
                packed[l] = packed[l] << 1 | (path[step] >> l & 0x01010101);
        for (size_t l = 0; l < VB_VITERBI_LANES; l++)
            bytes[l * size + i] = (uint8_t)(packed[l % 8] >> l / 8 * 8);
    }
}

#endif
