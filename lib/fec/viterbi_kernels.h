/* What the Viterbi decoder shares with its vector kernels. Every level gives the same bits. */
#ifndef VB_FEC_VITERBI_KERNELS_H
#define VB_FEC_VITERBI_KERNELS_H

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

/* A path's metric is its correlation with the values: the larger the better. */
typedef struct vb_trellis {
    vb_lanes metrics[2][VB_VITERBI_STATES_MAX]; /* step t reads [t % 2] and writes the other */
    int32_t removed[VB_VITERBI_LANES];          /* taken off the metrics to keep them small */
    uint8_t labels[2 * VB_VITERBI_STATES_MAX];  /* for each content of the register */
    size_t states, outputs, steps;
    vb_lanes *values;    /* for each step and output; 0 where punctured */
    uint32_t *decisions; /* for each step and state: bit l is lane l's survivor's oldest bit */
} vb_trellis;

typedef struct vb_viterbi_kernels {
    /* Scales and limits the values. Returns the sum of their magnitudes. */
    int32_t (*quantise)(const float *llr, ptrdiff_t count, float scale, int16_t *row);
    /* Adds, compares and selects over all steps. */
    void (*forward)(vb_trellis *trellis);
} vb_viterbi_kernels;

extern const vb_viterbi_kernels vb_viterbi_avx2, vb_viterbi_avx512;

/* Plain loops, which the compiler vectorises for the level of the file that includes them. */

static inline int32_t vb_viterbi_quantise(const float *llr, ptrdiff_t count, float scale,
                                          int16_t *row) {
    int32_t sum = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        /* Magnitudes are ordered as their bit patterns are, and integers compare without traps. */
        union {
            float real;
            int32_t bits;
        } value = {llr[i] * scale}, limit = {VB_VITERBI_VALUE_MAX};
        value.bits = (value.bits & INT32_MIN) | VB_MIN(value.bits & INT32_MAX, limit.bits);
        int32_t whole = (int32_t)value.real;
        row[i] = (int16_t)whole;
        sum += whole < 0 ? -whole : whole;
    }
    return sum;
}

/* Fills in each label's correlation with the step's values, less the metric of state 0. */
static inline void vb_viterbi_branches(vb_trellis *trellis, size_t step,
                                       vb_lanes *restrict branches) {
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
static inline void vb_viterbi_forward(vb_trellis *trellis, vb_viterbi_select *select) {
    const size_t states = trellis->states, half = states / 2;
    vb_lanes branches[1 << VB_CONV_OUTPUTS_MAX];
    for (size_t step = 0; step < trellis->steps; step++) {
        vb_viterbi_branches(trellis, step, branches);
        const vb_lanes *old = trellis->metrics[step % 2];
        vb_lanes *new = trellis->metrics[1 - step % 2];
        uint32_t *decisions = trellis->decisions + step * states;
        for (size_t j = 0; j < half; j++) {
            const vb_lanes from[] = {old[2 * j], old[2 * j + 1]};
            const uint8_t *zero = trellis->labels + 2 * j, *one = zero + states;
            decisions[j] = select(from, branches + zero[0], branches + zero[1], new + j);
            decisions[half + j] =
                select(from, branches + one[0], branches + one[1], new + half + j);
        }
    }
}

#endif
