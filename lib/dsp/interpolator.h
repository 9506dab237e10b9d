/* Predicting a sample from its neighbours on both sides. */
#ifndef VB_DSP_INTERPOLATOR_H
#define VB_DSP_INTERPOLATOR_H

#include <stddef.h>

enum {
    VB_INTERPOLATOR_ORDER = 31,
    VB_INTERPOLATOR_TAPS = 2 * VB_INTERPOLATOR_ORDER + 1,
    VB_INTERPOLATOR_FRAME_MAX = 1024,
};

/* Fits an autoregressive model to a frame under a window. The taps are symmetric with 1 in the
 * middle, and give a sample less its best estimate from the others (Janssen, Veldhuis and Vries,
 * "Adaptive interpolation of discrete-time signals that can be modeled as autoregressive
 * processes"). */
void vb_interpolator_fit(const float *frame, const float *window, size_t length,
                         float taps[VB_INTERPOLATOR_TAPS]);

#endif
