/* Stages that scale or offset each sample: gain, polarity and DC. */
#include "channel/catalogue.h"
#include "dsp/pcm.h"

typedef struct level {
    vb_stage stage;
    float factor, offset;
    uint64_t start; /* earlier samples pass as they are */
} level;

static vb_status init_gain(vb_stage *stage, const double *values, vb_why *why) {
    level *self = (level *)stage;
    (void)why;
    self->factor = (float)vb_db_to_amplitude(values[0]);
    self->start = vb_stage_samples(stage, values[1]);
    return VB_OK;
}

static vb_status init_invert(vb_stage *stage, const double *values, vb_why *why) {
    (void)values, (void)why;
    ((level *)stage)->factor = -1;
    return VB_OK;
}

static vb_status init_dc(vb_stage *stage, const double *values, vb_why *why) {
    level *self = (level *)stage;
    (void)why;
    self->factor = 1;
    self->offset = (float)values[0];
    return VB_OK;
}

static void push(vb_stage *stage, float *samples, size_t count) {
    const level *self = (level *)stage;
    for (size_t i = 0; i < count; i++)
        if (stage->position + i >= self->start)
            samples[i] = vb_pcm_limit(samples[i] * self->factor + self->offset, VB_PCM_HEADROOM);
    vb_stage_emit(stage, samples, count);
}

const vb_stage_type vb_stage_gain = {
    .names = VB_STAGE_NAMES("gain"),
    .summary = "a change of level, from the start or as a step",
    .settings = {{"db", 0, -120, 120, .required = true}, {"at", 0, 0, .most = 1e6}},
    .size = sizeof(level),
    .init = init_gain,
    .push = push,
};

const vb_stage_type vb_stage_invert = {
    .names = VB_STAGE_NAMES("invert"),
    .summary = "inverted polarity",
    .size = sizeof(level),
    .init = init_invert,
    .push = push,
};

const vb_stage_type vb_stage_dc = {
    .names = VB_STAGE_NAMES("dc"),
    .summary = "a constant offset, as a fraction of full scale",
    .settings = {{"offset", 0, -1, 1, .required = true}},
    .size = sizeof(level),
    .init = init_dc,
    .push = push,
};
