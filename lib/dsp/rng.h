/* Repeatable random numbers (Blackman and Vigna's xoshiro256**). Not for keys.
 *
 * Wire formats take their scramblers and interleavers from vb_rng_seed, _next, _below and _bytes,
 * so the sequences of those four never change. */
#ifndef VB_DSP_RNG_H
#define VB_DSP_RNG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct vb_rng {
    uint64_t state[4];
    double spare_normal;
    bool has_spare;
} vb_rng;

/* Different streams of one seed are independent: give each job its own, and threads cannot
 * change a result. */
void vb_rng_seed(vb_rng *rng, uint64_t seed, uint64_t stream);

uint64_t vb_rng_next(vb_rng *rng);

/* An integer in [0, bound). */
uint32_t vb_rng_below(vb_rng *rng, uint32_t bound);

/* In [0, 1). */
double vb_rng_uniform(vb_rng *rng);

/* Mean 0, variance 1. */
double vb_rng_normal(vb_rng *rng);

void vb_rng_bytes(vb_rng *rng, uint8_t *bytes, size_t size);

#endif
