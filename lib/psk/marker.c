#include "psk/marker.h"

#define THRESHOLD 1e12
#define HOPELESS 1e-20 /* spares the rest of the product */

/* The share of symbols taken to be ruined by a click or by a wrong decision fed back. */
#define RUINED 0.02F

/* The test leaves out the last symbols, so that it needs no audio beyond the transmission. */
enum {
    UNTESTED = 2
};

void vb_psk_marker_watch_start(vb_psk_marker_watch *watch, vb_psk_layout layout) {
    watch->bits = layout.bits;
    watch->length = vb_psk_marker(layout, watch->numbers) - UNTESTED;
    watch->seen = 0;
}

static double likelihood_ratio(const vb_psk_marker_watch *watch, int64_t first, unsigned turn) {
    unsigned mask = (1U << watch->bits) - 1;
    double ratio = 1;
    for (int i = 0; i < watch->length && ratio > HOPELESS; i++)
        ratio *= watch->odds[(first + i) % VB_PSK_MARKER_MEMORY][(watch->numbers[i] + turn) & mask];
    return ratio;
}

bool vb_psk_marker_watch_take(vb_psk_marker_watch *watch, const float *chance, unsigned key,
                              int64_t *data_symbols, unsigned *turn) {
    unsigned points = 1U << watch->bits;
    float *odds = watch->odds[watch->seen++ % VB_PSK_MARKER_MEMORY];
    for (unsigned n = 0; n < points; n++)
        odds[(key + n) % points] = RUINED + (1 - RUINED) * (float)points * chance[n];
    int64_t first = watch->seen - watch->length;
    /* Data is whole bytes, with less than a symbol of padding. */
    if (first < 0 || first * watch->bits % 8 >= watch->bits)
        return false;
    double best = THRESHOLD;
    for (unsigned candidate = 0; candidate < points; candidate++) {
        double ratio = likelihood_ratio(watch, first, candidate);
        if (ratio > best) {
            best = ratio;
            *data_symbols = first;
            *turn = candidate;
        }
    }
    return best > THRESHOLD;
}
