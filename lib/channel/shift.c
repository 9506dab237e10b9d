/* A carrier offset: every frequency moves by the same number of hertz.
 * The output is the real part of (x + j Hilbert(x)) exp(j angle). */
#include <string.h>

#include "channel/catalogue.h"
#include "dsp/fir.h"

/* Leaves images 60 dB down from 125 Hz to as far below half of the sample rate. */
static const double half_width_seconds = 0.008;

typedef struct shift {
    vb_stage stage;
    double cycles_per_sample, start_cycles;
    vb_fir hilbert;
    size_t latency;
    float *waiting; /* a ring that delays the real part as much */
} shift;

static vb_status init(vb_stage *stage, const double *values, vb_why *why) {
    shift *self = (shift *)stage;
    vb_pool *pool = &stage->shared->pool;
    VB_TRY(vb_stage_check_frequency(stage, "hz", fabs(values[0]), why));
    stage->skip = self->latency = (size_t)vb_stage_samples(stage, half_width_seconds);
    self->cycles_per_sample = values[0] / stage->rate;
    self->start_cycles = values[1] / 360 - self->cycles_per_sample * (double)self->latency;
    float *response;
    if (!VB_POOL_ARRAY(pool, response, 2 * self->latency + 1) ||
        !VB_POOL_ARRAY(pool, self->waiting, self->latency))
        return VB_FAIL_MEMORY(why);
    for (size_t t = 1; t <= self->latency; t += 2) {
        double tap = 2 / (M_PI * (double)t) * vb_kaiser((double)t / (double)self->latency, 6);
        response[self->latency + t] = (float)tap;
        response[self->latency - t] = (float)-tap;
    }
    return vb_fir_init(&self->hilbert, pool, response, 2 * self->latency + 1) ? VB_OK
                                                                              : VB_FAIL_MEMORY(why);
}

static void push(vb_stage *stage, float *samples, size_t count) {
    shift *self = (shift *)stage;
    float imaginary[VB_STAGE_BLOCK];
    memcpy(imaginary, samples, count * sizeof *samples);
    vb_fir_run(&self->hilbert, imaginary, count);
    for (size_t i = 0; i < count; i++) {
        uint64_t time = stage->position + i;
        double cycles = self->start_cycles + self->cycles_per_sample * (double)time;
        float angle = (float)(2 * M_PI * (cycles - floor(cycles)));
        float *slot = &self->waiting[time % self->latency], real = *slot;
        *slot = samples[i];
        samples[i] = real * cosf(angle) - imaginary[i] * sinf(angle);
    }
    vb_stage_emit(stage, samples, count);
}

static void flush(vb_stage *stage) {
    vb_stage_feed_silence(stage, ((shift *)stage)->latency);
}

const vb_stage_type vb_stage_shift = {
    .names = VB_STAGE_NAMES("shift"),
    .summary = "a carrier offset in frequency and phase",
    .settings = {{"hz", 0, -2e5, .most = 2e5}, {"degrees", 0, -360, .most = 360}},
    .size = sizeof(shift),
    .init = init,
    .push = push,
    .flush = flush,
};
