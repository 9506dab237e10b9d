/* What jitter buffers and handovers do: a stretch of audio is added, dropped or silenced. */
#include <inttypes.h>

#include "channel/catalogue.h"

enum {
    AT,
    MILLISECONDS,
    EVERY,
    REPEAT
};

/* Times are in samples of the input. */
typedef struct slip {
    vb_stage stage;
    uint64_t next, length, period; /* the period is 0 for a single event */
    uint64_t remaining, events;
    float *recent; /* a ring of the last `length` samples, if an addition repeats them */
} slip;

static vb_status init(vb_stage *stage, const double *values, vb_why *why) {
    slip *self = (slip *)stage;
    self->length = VB_MAX(vb_stage_samples(stage, values[MILLISECONDS] / 1000), 1);
    if (!isnan(values[EVERY]))
        self->period = vb_stage_samples(stage, values[EVERY]);
    if (isnan(values[AT]) && !self->period)
        return VB_FAIL(why, VB_ERR_ARGUMENT, "say when, with at=SECONDS or every=SECONDS");
    if (self->period && self->period <= self->length)
        return VB_FAIL(why, VB_ERR_ARGUMENT, "every must be longer than ms");
    self->next = isnan(values[AT]) ? self->period : vb_stage_samples(stage, values[AT]);
    if (values[REPEAT] != 0 && !VB_POOL_ARRAY(&stage->shared->pool, self->recent, self->length))
        return VB_FAIL_MEMORY(why);
    return VB_OK;
}

static void begin_event(slip *self, uint64_t now) {
    vb_stage *stage = &self->stage;
    self->events++;
    self->next = self->period ? now + self->period : UINT64_MAX;
    if (stage->spec.type != &vb_stage_add) {
        self->remaining = self->length;
    } else if (self->recent) {
        size_t oldest = (size_t)(now % self->length);
        vb_stage_emit(stage, self->recent + oldest, (size_t)self->length - oldest);
        vb_stage_emit(stage, self->recent, oldest);
    } else {
        vb_stage_emit_silence(stage, self->length);
    }
}

static void push(vb_stage *stage, float *samples, size_t count) {
    slip *self = (slip *)stage;
    for (size_t done = 0, step; done < count; done += step) {
        uint64_t now = stage->position + done;
        if (now == self->next)
            begin_event(self, now);
        step = (size_t)VB_MIN(count - done, self->remaining ? self->remaining : self->next - now);
        for (size_t i = 0; self->recent && i < step; i++)
            self->recent[(now + i) % self->length] = samples[done + i];
        if (!self->remaining)
            vb_stage_emit(stage, samples + done, step);
        else if (stage->spec.type == &vb_stage_gap)
            vb_stage_emit_silence(stage, step);
        self->remaining -= VB_MIN(self->remaining, step);
    }
}

static void report(const vb_stage *stage, vb_why *line) {
    const slip *self = (const slip *)stage;
    vb_why_set(line, "%" PRIu64 " of %" PRIu64 " samples each", self->events, self->length);
}

// clang-format off
#define TIMING(milliseconds)                                                                       \
    {"at", NAN, 0, .most = 1e6}, {"ms", milliseconds, 0.001, .most = 6e4},                         \
    {"every", NAN, 0.002, .most = 1e6}
// clang-format on

const vb_stage_type vb_stage_add = {
    .names = VB_STAGE_NAMES("add"),
    .summary = "puts in silence, or plays a stretch twice",
    .settings = {TIMING(20), {"repeat", .kind = VB_SETTING_FLAG}},
    .size = sizeof(slip),
    .init = init,
    .push = push,
    .report = report,
};

const vb_stage_type vb_stage_drop = {
    .names = VB_STAGE_NAMES("drop"),
    .summary = "takes a stretch out",
    .settings = {TIMING(20)},
    .size = sizeof(slip),
    .init = init,
    .push = push,
    .report = report,
};

const vb_stage_type vb_stage_gap = {
    .names = VB_STAGE_NAMES("gap"),
    .summary = "silences a stretch",
    .settings = {TIMING(1000)},
    .size = sizeof(slip),
    .init = init,
    .push = push,
    .report = report,
};
