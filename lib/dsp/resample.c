#include "dsp/resample.h"

#include <pthread.h>
#include <soxr.h>
#include <stdbool.h>
#include <stdlib.h>

struct vb_resampler {
    soxr_t soxr;
    bool ended;
};

/* libsoxr sets up shared tables when it creates a converter. */
static pthread_mutex_t creation = PTHREAD_MUTEX_INITIALIZER;

vb_resampler *vb_resampler_create(double input_rate, double output_rate) {
    vb_resampler *resampler = calloc(1, sizeof *resampler);
    if (!resampler)
        return NULL;
    /* Short filters and small transforms, because libsoxr holds back a whole transform. */
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_16_BITQ, SOXR_ROLLOFF_NONE);
    quality.passband_end = 0.9;
    quality.stopband_begin = 1.1;
    soxr_runtime_spec_t runtime = soxr_runtime_spec(1);
    runtime.log2_min_dft_size = 8;
    pthread_mutex_lock(&creation);
    resampler->soxr = soxr_create(input_rate, output_rate, 1, NULL, NULL, &quality, &runtime);
    pthread_mutex_unlock(&creation);
    if (resampler->soxr)
        return resampler;
    free(resampler);
    return NULL;
}

void vb_resampler_destroy(vb_resampler *resampler) {
    if (resampler)
        soxr_delete(resampler->soxr);
    free(resampler);
}

void vb_resampler_push(vb_resampler *resampler, const float *samples, size_t count) {
    float unused;
    if (count)
        soxr_process(resampler->soxr, samples, count, NULL, &unused, 0, NULL);
}

void vb_resampler_flush(vb_resampler *resampler) {
    resampler->ended = true;
}

size_t vb_resampler_pull(vb_resampler *resampler, float *samples, size_t room) {
    /* To libsoxr a null input means the end, and an empty one means nothing new. */
    size_t count = 0;
    soxr_process(resampler->soxr, resampler->ended ? NULL : samples, 0, NULL, samples, room,
                 &count);
    return count;
}
