/* The one sample-rate converter, on libsoxr. It has linear phase and no net delay: the output
 * starts at the instant that the input does, and lasts as long. */
#ifndef VB_DSP_RESAMPLE_H
#define VB_DSP_RESAMPLE_H

#include <stddef.h>

typedef struct vb_resampler vb_resampler;

/* Only the ratio of the rates matters. NULL when out of memory. */
vb_resampler *vb_resampler_create(double input_rate, double output_rate);
void vb_resampler_destroy(vb_resampler *resampler);

/* Takes all of the samples. Drain the output between pushes, and memory stays bounded. */
void vb_resampler_push(vb_resampler *resampler, const float *samples, size_t count);

/* Ends the input, which releases the rest of the output. */
void vb_resampler_flush(vb_resampler *resampler);

/* Gives up to `room` samples; 0 when it needs more input. */
size_t vb_resampler_pull(vb_resampler *resampler, float *samples, size_t room);

#endif
