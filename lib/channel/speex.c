/* A handset's noise suppression and automatic gain control, on speexdsp. */
#include "channel/catalogue.h"
#include "channel/framed.h"
#include "dsp/pcm.h"

#ifdef HAVE_SPEEXDSP
#include <speex/speex_preprocess.h>

typedef struct preprocessor {
    vb_framed framed;
    SpeexPreprocessState *state;
} preprocessor;

static void code(vb_framed *framed, int16_t *frame) {
    speex_preprocess_run(((preprocessor *)framed)->state, frame);
}

static vb_status init(vb_stage *stage, const double *values, vb_why *why) {
    preprocessor *self = (preprocessor *)stage;
    int length = VB_MIN(stage->rate / 100 * 2, VB_FRAME_MAX);
    vb_framed_start(stage, (size_t)length, length, code);
    self->state = speex_preprocess_state_init(length, stage->rate);
    if (!self->state)
        return VB_FAIL_MEMORY(why);
    spx_int32_t agc = stage->spec.type == &vb_stage_agc, denoise = !agc;
    spx_int32_t floor_db = (spx_int32_t)-values[0];
    float level = (float)(32768 * vb_db_to_amplitude(values[0]));
    speex_preprocess_ctl(self->state, SPEEX_PREPROCESS_SET_DENOISE, &denoise);
    speex_preprocess_ctl(self->state, SPEEX_PREPROCESS_SET_AGC, &agc);
    if (agc)
        speex_preprocess_ctl(self->state, SPEEX_PREPROCESS_SET_AGC_LEVEL, &level);
    else
        speex_preprocess_ctl(self->state, SPEEX_PREPROCESS_SET_NOISE_SUPPRESS, &floor_db);
    return VB_OK;
}

static void release(vb_stage *stage) {
    preprocessor *self = (preprocessor *)stage;
    if (self->state)
        speex_preprocess_state_destroy(self->state);
}

#define IMPLEMENTATION VB_FRAMED_TYPE(preprocessor, init, release)
#else
#define IMPLEMENTATION .missing = "libspeexdsp-dev"
#endif

const vb_stage_type vb_stage_denoise = {
    .names = VB_STAGE_NAMES("denoise"),
    .summary = "noise suppression, by default of 15 dB",
    .settings = {{"db", 15, 0, 60, .kind = VB_SETTING_WHOLE}},
    IMPLEMENTATION,
};

const vb_stage_type vb_stage_agc = {
    .names = VB_STAGE_NAMES("agc"),
    .summary = "automatic gain control",
    .settings = {{"level", -12, -60, .most = 0}},
    IMPLEMENTATION,
};
