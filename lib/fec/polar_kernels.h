/* The inner loops of the polar list decoder.
 *
 * Paths lie side by side: element position * lanes + lane of an array belongs to the path in that
 * lane. Nothing is copied when paths fork. Instead a subtree reports each survivor's `origin`, the
 * lane that it had on entry, and older arrays are read through that map; NULL means that no path
 * moved. A hard decision is 0 or -1. `count` is in elements, and a power of two. */
#ifndef VB_FEC_POLAR_KERNELS_H
#define VB_FEC_POLAR_KERNELS_H

#include <stdbool.h>
#include <stdint.h>

#include "dsp/cpu.h"
#include "fec/polar_decoder.h"

enum {
    VB_POLAR_LLR_MAX = 16383, /* so that a sum of two fits 16 bits */
    VB_POLAR_DEAD = 1 << 25,  /* an empty lane starts here, above the metric of any path */
};

typedef struct vb_polar_paths {
    _Alignas(64) int32_t metric[VB_POLAR_LIST_MAX]; /* lower is likelier */
    int lanes;                                      /* 1, or a power of two from 8 */
    int list;                                       /* the lanes in use */
} vb_polar_paths;

typedef struct vb_polar_kernels {
    /* The LLRs of a node's left child from its own 2 * count: sign(a) sign(b) min(|a|, |b|). */
    void (*left)(int16_t *child, const int16_t *llr, int count);

    /* Those of its right child, b + a or b - a by the left child's decisions. */
    void (*right)(int16_t *child, const int16_t *llr, const int16_t *hard, const int16_t *origin,
                  int lanes, int count);

    /* first = first, read through `origin`, xor second. */
    void (*merge)(int16_t *first, const int16_t *second, const int16_t *origin, int lanes,
                  int count);

    /* A node of frozen bits: decides zeros, and charges each path for its negative LLRs. */
    void (*freeze)(vb_polar_paths *paths, int16_t *hard, const int16_t *llr, int count);

    /* A node of information bits: decides by sign. False if a path that went against its weakest
     * LLR could enter the list, and the node has to be decoded bit by bit. */
    bool (*settle)(const vb_polar_paths *paths, int16_t *hard, const int16_t *llr, int count);

    /* One information bit: keeps the best of the paths' two continuations. False if each path just
     * took its better one, and `origin` was not written. */
    bool (*fork)(vb_polar_paths *paths, int16_t *hard, const int16_t *llr, int16_t *origin);
} vb_polar_kernels;

void vb_polar_kernels_init(vb_polar_kernels *kernels, vb_cpu level);

#endif
