/* Watches the symbols of a body, pilots left out, for the end marker.
 *
 * It tests the likelihood ratio of the marker against data. Scrambled data is uniform, so whatever
 * the noise, and however wrong the estimate of it, that ratio has a mean of 1 on data: the chance
 * of a false end is at most the inverse of the threshold. */
#ifndef VB_PSK_MARKER_H
#define VB_PSK_MARKER_H

#include "psk/constellation.h"
#include "psk/frame.h"

enum {
    VB_PSK_MARKER_MEMORY = 256
};

typedef struct vb_psk_marker_watch {
    int bits, length;
    uint8_t numbers[VB_PSK_MARKER_MOST];
    int64_t seen;
    float odds[VB_PSK_MARKER_MEMORY][VB_PSK_POINTS_MOST];
} vb_psk_marker_watch;

void vb_psk_marker_watch_start(vb_psk_marker_watch *watch, vb_psk_layout layout);

/* Takes the next symbol's chances, as vb_psk_posterior gives them. True when the marker has come,
 * after *data_symbols symbols and turned by *turn points. */
bool vb_psk_marker_watch_take(vb_psk_marker_watch *watch, const float *chance, unsigned key,
                              int64_t *data_symbols, unsigned *turn);

#endif
