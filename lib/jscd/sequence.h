/* Writes out the symbols or bytes of received frames. A lost frame gives its best guess, cut or
 * filled with zeros so that what follows it stays in place. */
#ifndef VB_JSCD_SEQUENCE_H
#define VB_JSCD_SEQUENCE_H

#include "jscd/frame.h"

typedef struct vb_jscd_sequence {
    const vb_jscd_layout *layout;
    vb_output *output;
    uint64_t written; /* units */
    int usual_count;  /* in a frame, lately */
    size_t ready;     /* units at the front of `held` that are in their place */
    size_t guessed;   /* and those after them, that wait for a frame to say where they end */
    uint8_t held[4 * VB_JSCD_SYMBOLS_MAX];
} vb_jscd_sequence;

void vb_jscd_sequence_put(vb_jscd_sequence *sequence, const vb_jscd_frame *frame, bool trusted);

/* Writes all that is in its place. */
void vb_jscd_sequence_flush(vb_jscd_sequence *sequence);

/* Writes the rest, up to `units` in all if the trailer gave them; else `units` is NULL. */
void vb_jscd_sequence_end(vb_jscd_sequence *sequence, const uint64_t *units);

#endif
