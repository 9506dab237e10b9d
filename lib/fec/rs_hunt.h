/* Finds the frames of a known code among noise, slips and silence.
 *
 * A place is believed by its evidence: -log2 of the chance that noise would decode as well there,
 * and match the sync marker as well. A constant word is none, since silence gives those. */
#ifndef VB_FEC_RS_HUNT_H
#define VB_FEC_RS_HUNT_H

#include "fec/rs_frame.h"
#include "fec/rs_scan.h"

/* What decoding makes of one place. */
typedef struct vb_rs_sighting {
    double evidence; /* in bits; negative if it speaks against a frame */
    bool failed;     /* no word decodes, and there is no marker */
    bool silent;     /* every word decodes to a constant */
    bool marked;     /* the sync marker is there */
    bool edge;       /* the first or last symbol was corrected, as it would be after a slip */
} vb_rs_sighting;

/* Frames a period apart. */
typedef struct vb_rs_run {
    int64_t start;
    int frames;
    bool continues; /* the run before it */
} vb_rs_run;

typedef struct vb_rs_hunt {
    const vb_rs_framer *framer;
    vb_bit_window *window;
    vb_pool pool;
    vb_rs_scan scan;
    uint8_t map[256];
    bool *promising; /* for each position of one block */
    int64_t block_start, block_end;
    int64_t next;   /* where the next frame is due */
    int64_t floor;  /* no frame starts before this */
    bool following; /* a frame was found a period before `next` */
} vb_rs_hunt;

/* Starts at the format's offset. The framer and the window must outlive the hunt. */
vb_status vb_rs_hunt_open(vb_rs_hunt *hunt, const vb_rs_framer *framer, vb_bit_window *window,
                          vb_why *why);
void vb_rs_hunt_close(vb_rs_hunt *hunt);

/* How far a window must be able to reach. */
int64_t vb_rs_hunt_span(const vb_rs_format *format);

/* The next frames, with the bad ones that they bridge. The window holds them until the next call.
 * False at the end of the stream. */
bool vb_rs_hunt_next(vb_rs_hunt *hunt, vb_rs_run *run);

/* The first position from `from`, and before `limit`, that has the marker or nearly a codeword;
 * or -1. */
int64_t vb_rs_hunt_promising(vb_rs_hunt *hunt, int64_t from, int64_t limit);

/* The window must hold the frame. */
vb_rs_sighting vb_rs_sight(const vb_rs_framer *framer, const vb_bit_window *window,
                           int64_t position, int fill);

/* The evidence of one word that decoded with so many errors, or failed, less the price of allowing
 * for that outcome: 2 to the power of a sum of these is a likelihood ratio. */
double vb_rs_word_evidence(const vb_rs_framer *framer, int errors);

/* Whether a word is one symbol repeated. */
bool vb_rs_word_is_constant(const uint8_t *word, int n);

#endif
