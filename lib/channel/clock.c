/* Changes of sample rate: those between stages, and a clock that runs fast or slow. */
#include "channel/catalogue.h"
#include "dsp/resample.h"

typedef struct resampling {
    vb_stage stage;
    vb_resampler *resampler;
} resampling;

static vb_status start(vb_stage *stage, double output_rate, vb_why *why) {
    resampling *self = (resampling *)stage;
    self->resampler = vb_resampler_create(stage->rate, output_rate);
    return self->resampler ? VB_OK : VB_FAIL_MEMORY(why);
}

static vb_status init_resample(vb_stage *stage, const double *values, vb_why *why) {
    return start(stage, values[0], why);
}

static vb_status init_clock(vb_stage *stage, const double *values, vb_why *why) {
    return start(stage, stage->rate * (1 + 1e-6 * values[0]), why);
}

static void drain(resampling *self) {
    float block[VB_STAGE_BLOCK];
    for (size_t count; (count = vb_resampler_pull(self->resampler, block, VB_STAGE_BLOCK));)
        vb_stage_emit(&self->stage, block, count);
}

static void push(vb_stage *stage, float *samples, size_t count) {
    resampling *self = (resampling *)stage;
    vb_resampler_push(self->resampler, samples, count);
    drain(self);
}

static void flush(vb_stage *stage) {
    resampling *self = (resampling *)stage;
    vb_resampler_flush(self->resampler);
    drain(self);
}

static void release(vb_stage *stage) {
    vb_resampler_destroy(((resampling *)stage)->resampler);
}

const vb_stage_type vb_stage_resample = {
    .size = sizeof(resampling),
    .init = init_resample,
    .push = push,
    .flush = flush,
    .release = release,
};

const vb_stage_type vb_stage_clock = {
    .names = VB_STAGE_NAMES("clock"),
    .summary = "a receiver's clock that runs fast or slow",
    .settings = {{"ppm", 0, -1e5, 1e5, .required = true}},
    .size = sizeof(resampling),
    .init = init_clock,
    .push = push,
    .flush = flush,
    .release = release,
};
