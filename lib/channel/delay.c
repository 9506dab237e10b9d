/* A delay of whole and fractional samples. */
#include "channel/catalogue.h"
#include "dsp/fir.h"

enum {
    SAMPLES,
    MILLISECONDS,
    RANDOM
};
enum {
    HALF_WIDTH = 16 /* of the interpolator, which is flat to 0.88 of the band */
};

typedef struct delay {
    vb_stage stage;
    uint64_t whole;
    vb_fir fraction; /* of length 0 if there is none */
} delay;

static vb_status init(vb_stage *stage, const double *values, vb_why *why) {
    delay *self = (delay *)stage;
    stage->delay = values[SAMPLES] + values[MILLISECONDS] * stage->rate / 1000 +
                   values[RANDOM] * vb_rng_uniform(&stage->rng);
    self->whole = (uint64_t)stage->delay;
    double fraction = stage->delay - floor(stage->delay);
    if (fraction == 0)
        return VB_OK;
    float response[2 * HALF_WIDTH];
    for (int t = 0; t < 2 * HALF_WIDTH; t++)
        response[t] = (float)vb_windowed_sinc(t - (HALF_WIDTH - 1) - fraction, HALF_WIDTH, 6);
    /* The interpolator's own latency counts towards the delay. */
    uint64_t overlap = VB_MIN(self->whole, HALF_WIDTH - 1);
    self->whole -= overlap;
    stage->skip = HALF_WIDTH - 1 - overlap;
    if (!vb_fir_init(&self->fraction, &stage->shared->pool, response, VB_COUNT(response)))
        return VB_FAIL_MEMORY(why);
    return VB_OK;
}

static void push(vb_stage *stage, float *samples, size_t count) {
    delay *self = (delay *)stage;
    if (stage->position == 0)
        vb_stage_emit_silence(stage, self->whole);
    if (self->fraction.length)
        vb_fir_run(&self->fraction, samples, count);
    vb_stage_emit(stage, samples, count);
}

static void flush(vb_stage *stage) {
    if (((delay *)stage)->fraction.length)
        vb_stage_feed_silence(stage, HALF_WIDTH);
}

static void report(const vb_stage *stage, vb_why *line) {
    vb_why_set(line, "%.3f samples", stage->delay);
}

const vb_stage_type vb_stage_delay = {
    .names = VB_STAGE_NAMES("delay"),
    .summary = "a fixed or random delay of whole and fractional samples",
    .settings = {{"samples", 0, 0, .most = 1e7},
                 {"ms", 0, 0, .most = 6e5},
                 {"random", 0, 0, .most = 1e7}},
    .size = sizeof(delay),
    .init = init,
    .push = push,
    .flush = flush,
    .report = report,
};
