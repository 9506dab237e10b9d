/* Judges what received values are worth from the header, whose bits are known once it is decoded.
 * A list decoder alone is blind to their scale, but a prior has to be weighed against them. */
#ifndef VB_JSCD_GAUGE_H
#define VB_JSCD_GAUGE_H

#include "jscd/block.h"

typedef struct vb_jscd_gauge {
    float gain; /* turns the values into LLRs */
    bool clean; /* they are no LLRs, and the channel seems to make no errors */
} vb_jscd_gauge;

/* `values` are `copies` receptions of the control block `sent`. The best one counts, for a burst in
 * another says little about the frames. Soft values keep a gain of 1 unless it is plainly wrong. */
vb_jscd_gauge vb_jscd_gauge_of(const float *values, int copies, const uint8_t *sent, bool soft);

#endif
