/* What follows a transmission from symbol to symbol once it has been sighted, keeping to its clock,
 * phase and level. There are two kinds: the tracker, for a channel without echoes, and the
 * decision-feedback equaliser. */
#ifndef VB_PSK_FOLLOWER_H
#define VB_PSK_FOLLOWER_H

#include "psk/search.h"

enum {
    VB_PSK_HINDSIGHT = 8192 /* symbols */
};

typedef struct vb_psk_follower vb_psk_follower;

struct vb_psk_follower {
    void (*start)(vb_psk_follower *follower, const vb_psk_sighting *sighting);

    /* The symbol at `time`. The audio must be ready up to `lead` samples beyond. */
    float complex (*next)(vb_psk_follower *follower);

    /* Learns from what that symbol was, known or as a posterior mean, and moves `time` on. */
    void (*learn)(vb_psk_follower *follower, float complex sent, bool known);

    /* The phase errors that hindsight shows in `count` symbols, from the one learnt `age` symbols
     * ago (1 for the last). NULL for a follower that has none. */
    void (*look_back)(const vb_psk_follower *follower, int age, int count, float *radians);

    double time, lead;
    double phase;           /* radians that it has turned against the matched filter, unwrapped */
    vb_psk_quality quality; /* of what `next` returns */
};

/* Both live in the pool, and give NULL when out of memory. */
vb_psk_follower *vb_psk_tracker_create(vb_pool *pool, const vb_psk_matched *matched,
                                       const vb_psk_settings *settings);
vb_psk_follower *vb_psk_equaliser_create(vb_pool *pool, const vb_psk_matched *matched,
                                         const vb_psk_settings *settings);

#endif
