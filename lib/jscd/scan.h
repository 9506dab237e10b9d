/* Reads a source as symbols, for sending and for training. */
#ifndef VB_JSCD_SCAN_H
#define VB_JSCD_SCAN_H

#include <stdio.h>

#include "jscd/format.h"

enum {
    VB_JSCD_STEPS_MAX = 6
};

/* One pass over a picture, at several steps at once. */
typedef struct vb_jscd_scan {
    int step_count;
    int steps[VB_JSCD_STEPS_MAX];
    FILE *spool; /* gets the symbols of the first step; may be NULL */

    vb_symbol_tally tallies[VB_JSCD_STEPS_MAX];
    double distortion[VB_JSCD_STEPS_MAX]; /* the sum of squared errors */
} vb_jscd_scan;

/* The step that divides the picture's range into `parts`; at least 1. */
int vb_jscd_step(vb_picture picture, int parts);

/* Tiles go left to right, and their strips top to bottom. */
vb_status vb_jscd_scan_picture(vb_jscd_scan *scan, vb_picture_reader *reader, vb_why *why);

/* Reads what has arrived, up to `room`; 0 at the end. VB_ERR_FORMAT for a byte above 7. */
vb_status vb_jscd_read_symbols(vb_input *input, uint8_t *symbols, size_t room, size_t *count,
                               vb_why *why);

#endif
