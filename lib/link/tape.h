/* The last few seconds of a recording, readable at any fractional position and clock rate. */
#ifndef VB_LINK_TAPE_H
#define VB_LINK_TAPE_H

#include <stddef.h>
#include <stdint.h>

#include "dsp/pool.h"

enum {
    VB_TAPE_HISTORY = 65536, /* samples that are always kept */
    VB_TAPE_REACH = 8,       /* a read looks this far to either side */
    VB_TAPE_PHASES = 128,
};

typedef struct vb_tape {
    float *samples;
    int64_t first, end; /* positions of the oldest sample held, and of the next to come */
    float pole;         /* of the high-pass filter; may be changed before the first samples */
    float last_in, last_out;
    float sinc[VB_TAPE_PHASES][2 * VB_TAPE_REACH];
} vb_tape;

/* The tape starts with VB_TAPE_HISTORY samples of silence before position 0. False when out of
 * memory. */
bool vb_tape_init(vb_tape *tape, vb_pool *pool);

/* Appends at most VB_TAPE_HISTORY samples, less their DC offset and hum. NULL appends silence. */
void vb_tape_append(vb_tape *tape, const float *samples, size_t count);

/* The samples from a position that the tape holds. */
static inline const float *vb_tape_at(const vb_tape *tape, int64_t position) {
    return tape->samples + (position - tape->first);
}

/* out[i] is the signal at position + i (1 + drift); silence where the tape has none. */
void vb_tape_read(const vb_tape *tape, double position, double drift, int count, float *out);

#endif
