/* Predicting a sample from its neighbours on both sides. */
#ifndef VB_DSP_PREDICTOR_H
#define VB_DSP_PREDICTOR_H

#include <stddef.h>

enum {
    VB_PREDICTOR_ORDER = 31,
    VB_PREDICTOR_TAPS = 2 * VB_PREDICTOR_ORDER + 1,
    VB_PREDICTOR_FRAME_MAX = 1024,
};

/* Fits an autoregressive model to a frame under a window. The taps are symmetric with 1 in the
 * middle, and give a sample less its best estimate from the others (Janssen, Veldhuis and Vries,
 * "Adaptive interpolation of discrete-time signals that can be modeled as autoregressive
 * processes"). */
void vb_predictor_fit(const float *frame, const float *window, size_t length,
                      float taps[VB_PREDICTOR_TAPS]);

#endif
