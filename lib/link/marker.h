/* Finds a known run of sound on a tape, whatever the line did to its level, polarity and phase.
 *
 * A plain correlation, which is cheap, proposes places. Each is then judged by how much of the
 * known sound a short equaliser can recover there. */
#ifndef VB_LINK_MARKER_H
#define VB_LINK_MARKER_H

#include "link/tape.h"

enum {
    VB_MARKER_HALF = 10 /* of the judging equaliser */
};

typedef struct vb_marker {
    const float *sound;
    int length;
    double energy;
    double freedom; /* how many independent values the sound holds: twice bandwidth times length */
    int64_t cursor; /* the next place to try */
    int64_t peak;
    double peak_score; /* 0 while no place is proposed */
} vb_marker;

/* `sound` must outlive the marker. The search starts at position 0. */
void vb_marker_init(vb_marker *marker, const float *sound, int length);

/* Goes on from another position, of which the tape must hold VB_MARKER_HALF samples before. */
void vb_marker_seek(vb_marker *marker, int64_t position);

/* Searches on, as far as the tape allows. True with the position where the sound starts. In noise
 * or speech it is wrong about once a minute, so the caller needs a check of its own. */
bool vb_marker_find(vb_marker *marker, const vb_tape *tape, int64_t *position);

#endif
