#include "channel/stage.h"

#include <string.h>

void vb_stage_feed(vb_stage *stage, float *samples, size_t count) {
    for (size_t step; count && stage->shared->status == VB_OK; samples += step, count -= step) {
        step = VB_MIN(count, VB_STAGE_BLOCK);
        stage->spec.type->push(stage, samples, step);
        stage->position += step;
    }
}

void vb_stage_emit(vb_stage *stage, float *samples, size_t count) {
    size_t skipped = VB_MIN(stage->skip, count);
    stage->skip -= skipped;
    vb_stage_feed(stage->next, samples + skipped, count - skipped);
}

static void pass_silence(vb_stage *stage, uint64_t count,
                         void (*pass)(vb_stage *, float *, size_t)) {
    float zeros[VB_STAGE_BLOCK];
    for (size_t step; count && stage->shared->status == VB_OK; count -= step) {
        step = (size_t)VB_MIN(count, VB_STAGE_BLOCK);
        memset(zeros, 0, step * sizeof *zeros);
        pass(stage, zeros, step);
    }
}

void vb_stage_feed_silence(vb_stage *stage, uint64_t count) {
    pass_silence(stage, count, vb_stage_feed);
}

void vb_stage_emit_silence(vb_stage *stage, uint64_t count) {
    pass_silence(stage, count, vb_stage_emit);
}

uint64_t vb_stage_samples(const vb_stage *stage, double seconds) {
    return (uint64_t)llround(seconds * stage->rate);
}

vb_status vb_stage_check_frequency(const vb_stage *stage, const char *name, double hz,
                                   vb_why *why) {
    if (2 * hz < stage->rate)
        return VB_OK;
    return VB_FAIL(why, VB_ERR_ARGUMENT, "%s: %g Hz is not below half of the sample rate, %d Hz",
                   name, hz, stage->rate);
}

vb_status vb_stage_check_band(const vb_stage *stage, double low, double high, vb_why *why) {
    if (low >= high)
        return VB_FAIL(why, VB_ERR_ARGUMENT, "low must be below high");
    return vb_stage_check_frequency(stage, "high", high, why);
}
