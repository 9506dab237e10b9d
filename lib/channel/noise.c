/* White Gaussian noise, at a level of its own or set against the signal's power. */
#include "channel/catalogue.h"
#include "dsp/pcm.h"

enum {
    SNR,
    LEVEL,
    EBN0,
    BITRATE,
    SIGNAL,
    WINDOW
};

/* Dither stays under this. */
static const float silence = 2.5F / 32768;
/* Silence that lasts this long is a pause, and no part of the signal. */
static const double pause_seconds = 0.02;
/* Louder noise would clip in a 16-bit file, which would change the ratio that was asked for. */
static const double deviation_max = 1.0 / 6;

typedef struct noise {
    vb_stage stage;
    double ratio; /* of the noise's power to the signal's */
    double signal_power, deviation, scale;
    bool measuring;
    uint64_t leading_silence;
    float *held; /* the signal from its first sound, while its power is unknown */
    size_t held_count, window;
} noise;

static void set_signal_power(noise *self, double power) {
    self->signal_power = power;
    self->deviation = sqrt(power * self->ratio);
    self->scale = self->deviation > deviation_max ? deviation_max / self->deviation : 1;
    self->measuring = false;
}

static vb_status init(vb_stage *stage, const double *values, vb_why *why) {
    noise *self = (noise *)stage;
    if (!isnan(values[SNR]) + !isnan(values[LEVEL]) + !isnan(values[EBN0]) != 1)
        return VB_FAIL(why, VB_ERR_ARGUMENT, "give one of snr=DB, level=DBFS and ebn0=DB");
    if (!isnan(values[EBN0]) != !isnan(values[BITRATE]))
        return VB_FAIL(why, VB_ERR_ARGUMENT, "ebn0=DB and bitrate=BITS go together");
    if (!isnan(values[LEVEL])) {
        self->deviation = vb_db_to_amplitude(values[LEVEL]);
        self->scale = 1;
        return VB_OK;
    }
    /* Eb = power / bitrate, and real noise of density N0 has the power N0 rate / 2. */
    if (isnan(values[SNR]))
        self->ratio = pow(10, -values[EBN0] / 10) * stage->rate / (2 * values[BITRATE]);
    else
        self->ratio = pow(10, -values[SNR] / 10);
    if (!isnan(values[SIGNAL])) {
        set_signal_power(self, pow(10, values[SIGNAL] / 10));
        return VB_OK;
    }
    self->measuring = true;
    self->window = (size_t)vb_stage_samples(stage, values[WINDOW]);
    return VB_POOL_ARRAY(&stage->shared->pool, self->held, self->window) ? VB_OK
                                                                         : VB_FAIL_MEMORY(why);
}

static double power_without_pauses(const noise *self) {
    size_t pause = (size_t)vb_stage_samples(&self->stage, pause_seconds), counted = 0, quiet = 0;
    double energy = 0;
    for (size_t i = 0; i < self->held_count; i++) {
        energy += (double)self->held[i] * self->held[i];
        if (fabsf(self->held[i]) < silence) {
            quiet++;
        } else {
            counted += 1 + (quiet < pause ? quiet : 0);
            quiet = 0;
        }
    }
    return counted ? energy / (double)counted : 0;
}

static void end_measurement(vb_stage *stage) {
    noise *self = (noise *)stage;
    if (!self->measuring)
        return;
    set_signal_power(self, power_without_pauses(self));
    vb_stage_feed_silence(stage, self->leading_silence);
    vb_stage_feed(stage, self->held, self->held_count);
}

static void push(vb_stage *stage, float *samples, size_t count) {
    noise *self = (noise *)stage;
    for (; count && self->measuring; samples++, count--) {
        if (!self->held_count && fabsf(*samples) < silence)
            self->leading_silence++;
        else
            self->held[self->held_count++] = *samples;
        if (self->held_count == self->window)
            end_measurement(stage);
    }
    for (size_t i = 0; i < count; i++)
        samples[i] =
            (float)(self->scale * (samples[i] + self->deviation * vb_rng_normal(&stage->rng)));
    vb_stage_emit(stage, samples, count);
}

static void report(const vb_stage *stage, vb_why *line) {
    const noise *self = (const noise *)stage;
    vb_why_set(line, "noise %.2f dBFS", 20 * log10(self->deviation));
    if (self->ratio > 0)
        vb_why_set(line, "signal %.2f dBFS, %s", 10 * log10(self->signal_power), line->text);
    if (self->scale < 1)
        vb_why_set(line, "%s, both then lowered by %.2f dB", line->text, -20 * log10(self->scale));
}

const vb_stage_type vb_stage_noise = {
    .names = VB_STAGE_NAMES("noise"),
    .summary = "white Gaussian noise, by SNR, level, or Eb/N0 and bit rate",
    .settings = {{"snr", NAN, -60, .most = 120},
                 {"level", NAN, -140, .most = 0},
                 {"ebn0", NAN, -60, .most = 120},
                 {"bitrate", NAN, 0.01, .most = 1e7},
                 {"signal", NAN, -140, .most = 20},
                 {"window", 5, 0.01, .most = 60}},
    .size = sizeof(noise),
    .init = init,
    .push = push,
    .flush = end_measurement,
    .report = report,
};
