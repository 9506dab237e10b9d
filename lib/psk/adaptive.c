#include "psk/adaptive.h"

#include <math.h>
#include <string.h>

/* The variance of an unknown weight over that of the error. A small value keeps RLS from fitting
 * noise while it has seen fewer symbols than it has weights. */
#define PRIOR 0.05F

static void allocate(vb_pool *pool, vb_psk_split *vector, int count) {
    VB_POOL_ARRAY(pool, vector->real, count);
    VB_POOL_ARRAY(pool, vector->imag, count);
}

static void clear(vb_psk_split vector, int count) {
    memset(vector.real, 0, (size_t)count * sizeof *vector.real);
    memset(vector.imag, 0, (size_t)count * sizeof *vector.imag);
}

bool vb_psk_adaptive_init(vb_psk_adaptive *filter, vb_pool *pool, const vb_psk_settings *settings) {
    int taps = settings->forward_taps + settings->feedback_taps;
    int size = (taps + VB_PSK_RLS_LANES - 1) / VB_PSK_RLS_LANES * VB_PSK_RLS_LANES;
    *filter = (vb_psk_adaptive){taps, size, .forgetting = (float)settings->forgetting};
    allocate(pool, &filter->weights, size);
    allocate(pool, &filter->input, size);
    if (settings->adaptation == VB_PSK_RLS) {
        filter->kernel = vb_psk_rls_kernel_for(vb_cpu_level());
        allocate(pool, &filter->inverse, size * size);
        allocate(pool, &filter->pending, size);
        allocate(pool, &filter->gain, size);
    }
    return !pool->failed;
}

static void forget_correlation(vb_psk_adaptive *filter) {
    clear(filter->inverse, filter->size * filter->size);
    clear(filter->pending, filter->size);
    for (int i = 0; i < filter->taps; i++)
        filter->inverse.real[i * filter->size + i] = PRIOR;
}

void vb_psk_adaptive_reset(vb_psk_adaptive *filter) {
    clear(filter->weights, filter->size);
    clear(filter->input, filter->size);
    if (filter->kernel)
        forget_correlation(filter);
}

float complex vb_psk_adaptive_sum(const vb_psk_adaptive *filter, int first, int end, int shift) {
    vb_psk_split w = filter->weights, x = filter->input;
    float real = 0, imag = 0;
    for (int i = first; i < end; i++) {
        real += w.real[i] * x.real[i + shift] - w.imag[i] * x.imag[i + shift];
        imag += w.real[i] * x.imag[i + shift] + w.imag[i] * x.real[i + shift];
    }
    return real + imag * I;
}

static void learn_nlms(vb_psk_adaptive *filter, float complex error, float step) {
    vb_psk_split w = filter->weights, x = filter->input;
    float energy = 1;
    for (int i = 0; i < filter->taps; i++)
        energy += x.real[i] * x.real[i] + x.imag[i] * x.imag[i];
    float real = crealf(error) * step / energy, imag = cimagf(error) * step / energy;
    for (int i = 0; i < filter->taps; i++) {
        w.real[i] += real * x.real[i] + imag * x.imag[i];
        w.imag[i] += imag * x.real[i] - real * x.imag[i];
    }
}

static void learn_rls(vb_psk_adaptive *filter, float complex error) {
    vb_psk_split w = filter->weights, x = filter->input, gain = filter->gain;
    filter->kernel(filter->inverse, filter->size, filter->pending, 1 / filter->forgetting, x, gain);
    float novelty = 0;
    for (int i = 0; i < filter->taps; i++)
        novelty += x.real[i] * gain.real[i] - x.imag[i] * gain.imag[i];
    /* Rounding has made the matrix indefinite, or a long silence has let it grow without bound. */
    if (!(novelty >= 0 && novelty < 1e3F)) {
        forget_correlation(filter);
        return;
    }
    float share = 1 / (filter->forgetting + novelty), root = sqrtf(share);
    float real = crealf(error) * share, imag = cimagf(error) * share;
    for (int i = 0; i < filter->taps; i++) {
        w.real[i] += real * gain.real[i] - imag * gain.imag[i];
        w.imag[i] += real * gain.imag[i] + imag * gain.real[i];
        filter->pending.real[i] = root * gain.real[i];
        filter->pending.imag[i] = root * gain.imag[i];
    }
}

void vb_psk_adaptive_learn(vb_psk_adaptive *filter, float complex error, float step) {
    if (filter->kernel)
        learn_rls(filter, error);
    else
        learn_nlms(filter, error, step);
}
