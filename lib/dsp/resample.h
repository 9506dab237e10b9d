/* The one sample-rate converter: a polyphase windowed sinc, flat to 0.92 of the narrower band and
 * 80 dB down from 1.08 of it. The output starts at the instant that the input does, and lasts as
 * long. It waits for 32 samples of the lower rate, 4 ms at 8 kHz, which suits live speech where the
 * 30 to 70 ms of a converter built on FFTs do not. */
#ifndef VB_DSP_RESAMPLE_H
#define VB_DSP_RESAMPLE_H

#include <stddef.h>

enum {
    VB_RESAMPLER_BLOCK = 4096,
    VB_RESAMPLER_REACH = 32 /* samples of the lower rate, on each side of an output sample */
};

typedef struct vb_resampler vb_resampler;

/* Rates are in Hz, and count to a millionth. NULL when out of memory. */
vb_resampler *vb_resampler_create(double input_rate, double output_rate);
void vb_resampler_destroy(vb_resampler *resampler);

/* Takes VB_RESAMPLER_BLOCK samples at most. Pull all of the output before each push. */
void vb_resampler_push(vb_resampler *resampler, const float *samples, size_t count);

/* Stands for a last push, and releases the rest of the output. */
void vb_resampler_flush(vb_resampler *resampler);

/* Gives up to `room` samples; 0 when it needs more input. */
size_t vb_resampler_pull(vb_resampler *resampler, float *samples, size_t room);

#endif
