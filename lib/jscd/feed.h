/* A window on the received stream, as soft values, and the control blocks in it. */
#ifndef VB_JSCD_FEED_H
#define VB_JSCD_FEED_H

#include "jscd/gauge.h"

enum {
    VB_JSCD_WINDOW = 2 * VB_JSCD_BLOCK_BITS_MAX,
    VB_JSCD_MARKER_MAX = VB_JSCD_COPIES_MAX * VB_JSCD_MARKER_BYTES,
};

typedef struct vb_jscd_feed {
    vb_input *input;
    bool soft;
    vb_jscd_gauge gauge; /* by the last header */
    vb_status ending;    /* VB_OK until the input ends or fails */
    vb_why failure;
    size_t start, end; /* of what is not yet consumed */
    float window[VB_JSCD_WINDOW];

    vb_jscd_block control;
    vb_polar_decoder *decoder;
    int copies;
    uint8_t marker[VB_JSCD_MARKER_MAX];
} vb_jscd_feed;

/* The feed must be zeroed. Free it even after a failure. */
vb_status vb_jscd_feed_init(vb_jscd_feed *feed, vb_input *input, bool soft, vb_why *why);
void vb_jscd_feed_free(vb_jscd_feed *feed);

/* The next `count` LLRs, not consumed. NULL if the input ends first or, unless `wait`, if they have
 * not yet arrived. */
const float *vb_jscd_feed_peek(vb_jscd_feed *feed, size_t count, bool wait);

/* Consumes a header. VB_ERR_DATA if there is none. */
vb_status vb_jscd_feed_header(vb_jscd_feed *feed, vb_jscd_layout *layout, vb_why *why);

typedef enum vb_jscd_coming {
    VB_JSCD_FRAME,
    VB_JSCD_TRAILER, /* consumed */
    VB_JSCD_NOTHING, /* as for a NULL above */
} vb_jscd_coming;

/* What stands at a frame boundary. A frame of `bits` is then ready to be peeked at. */
vb_jscd_coming vb_jscd_feed_next(vb_jscd_feed *feed, size_t bits, bool wait,
                                 vb_jscd_trailer *trailer);

#endif
