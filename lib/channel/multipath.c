/* Shallow water by the method of images: sound goes straight, and by bouncing between the surface
 * and the bottom. Waves and the receiver's sway keep changing the length of each path, and the
 * Doppler shifts follow from that. voiceband-channel(7) states the model. */
#include "channel/catalogue.h"
#include "dsp/fir.h"
#include "dsp/pcm.h"

enum {
    RANGE,
    DEPTH,
    BOUNCES,
    SURFACE_LOSS,
    BOTTOM_LOSS,
    WAVES,
    SPEED
};
enum {
    BOUNCES_MAX = 16,
    SWELLS = 3, /* sinusoids in the surface's motion */
    KNOT = 64   /* samples between evaluations of the motion, which is linear in between */
};

static const double sound_speed = 1500;                        /* m/s */
static const double source_depth = 0.4, receiver_depth = 0.57; /* of the water's */
static const double depth_jitter = 0.008;
static const double sway_hz = 0.05, swell_low_hz = 0.15, swell_high_hz = 0.6;

typedef struct oscillation {
    double size, hz, phase;
} oscillation;

/* Delays and the sizes of their oscillations are in samples. */
typedef struct path {
    float gain;
    double mean_delay;
    oscillation motions[1 + SWELLS];
    double delay, next_delay; /* at the knots before and after the present */
} path;

typedef struct multipath {
    vb_stage stage;
    path paths[1 + 2 * BOUNCES_MAX];
    int path_count;
    vb_interpolator interpolator;
    float *ring; /* each sample stands twice, `span` apart, so that no window wraps */
    size_t span;
} multipath;

static double draw(vb_stage *stage, double low, double high) {
    return low + (high - low) * vb_rng_uniform(&stage->rng);
}

/* `height` is the vertical distance from the receiver to this image of the source. */
static void add_path(multipath *self, double height, int surface_bounces, int bottom_bounces,
                     double sway_phase) {
    vb_stage *stage = &self->stage;
    const double *values = stage->spec.values;
    double length = hypot(values[RANGE], height), samples_a_metre = stage->rate / sound_speed;
    double loss_db = surface_bounces * values[SURFACE_LOSS] + bottom_bounces * values[BOTTOM_LOSS];
    path *p = &self->paths[self->path_count++];
    p->gain = (float)((surface_bounces % 2 ? -1 : 1) * vb_db_to_amplitude(-loss_db) / length);
    p->mean_delay = length * samples_a_metre;
    double sway = values[SPEED] / (2 * M_PI * sway_hz) * values[RANGE] / length;
    p->motions[0] = (oscillation){sway * samples_a_metre, sway_hz, sway_phase};
    /* A surface raised by h lengthens the path by 2 h sin(grazing angle) at each bounce. */
    double swell = 2 * values[WAVES] * fabs(height) / length * sqrt(2.0 * surface_bounces / SWELLS);
    for (int i = 1; i <= SWELLS; i++) {
        p->motions[i].size = swell * samples_a_metre;
        p->motions[i].hz = draw(stage, swell_low_hz, swell_high_hz);
        p->motions[i].phase = draw(stage, 0, 2 * M_PI);
    }
}

static void trace_paths(multipath *self) {
    vb_stage *stage = &self->stage;
    double depth = stage->spec.values[DEPTH], sway_phase = draw(stage, 0, 2 * M_PI);
    double source = depth * (source_depth + draw(stage, -depth_jitter, depth_jitter));
    double receiver = depth * (receiver_depth + draw(stage, -depth_jitter, depth_jitter));
    add_path(self, receiver - source, 0, 0, sway_phase);
    for (int n = 1; n <= (int)stage->spec.values[BOUNCES]; n++) {
        double offset = n % 2 ? source + receiver - depth : source - receiver;
        add_path(self, n * depth + offset, (n + 1) / 2, n / 2, sway_phase);
        add_path(self, n * depth - offset, n / 2, (n + 1) / 2, sway_phase);
    }
}

static double delay_at(const multipath *self, const path *p, uint64_t position) {
    double seconds = (double)position / self->stage.rate, delay = p->mean_delay;
    for (const oscillation *m = p->motions; m <= p->motions + SWELLS; m++)
        delay += m->size * sin(2 * M_PI * m->hz * seconds + m->phase);
    return delay;
}

static vb_status init(vb_stage *stage, const double *values, vb_why *why) {
    multipath *self = (multipath *)stage;
    double power = 0, earliest = INFINITY, latest = 0;
    (void)values;
    trace_paths(self);
    for (const path *p = self->paths; p < self->paths + self->path_count; p++) {
        double reach = p->motions[0].size + SWELLS * p->motions[1].size;
        power += (double)p->gain * p->gain;
        earliest = fmin(earliest, p->mean_delay - reach);
        latest = fmax(latest, p->mean_delay + reach);
    }
    for (path *p = self->paths; p < self->paths + self->path_count; p++) {
        p->gain = (float)(p->gain / sqrt(power));
        p->mean_delay -= earliest;
        p->next_delay = delay_at(self, p, 0);
    }
    stage->delay = self->paths[0].next_delay;
    vb_interpolator_init(&self->interpolator, &stage->shared->pool, 16, 1, 128);
    stage->skip = self->interpolator.length / 2;
    self->span = (size_t)(latest - earliest) + self->interpolator.length + 2;
    VB_POOL_ARRAY(&stage->shared->pool, self->ring, 2 * self->span);
    return stage->shared->pool.failed ? VB_FAIL_MEMORY(why) : VB_OK;
}

static float receive(multipath *self, uint64_t now, float sample) {
    size_t slot = (size_t)(now % self->span), since_knot = (size_t)(now % KNOT);
    self->ring[slot] = self->ring[slot + self->span] = sample;
    const float *newest_window = self->ring + slot + self->span + 1 - self->interpolator.length;
    float sum = 0;
    for (path *p = self->paths; p < self->paths + self->path_count; p++) {
        if (since_knot == 0) {
            p->delay = p->next_delay;
            p->next_delay = delay_at(self, p, now + KNOT);
        }
        double delay = p->delay + (p->next_delay - p->delay) * (double)since_knot / KNOT;
        size_t back = (size_t)fabs(delay) + 1;
        double phase = ((double)back - fabs(delay)) * (double)self->interpolator.phases;
        sum += p->gain * vb_interpolate(&self->interpolator, newest_window - back, phase);
    }
    return sum;
}

static void push(vb_stage *stage, float *samples, size_t count) {
    for (size_t i = 0; i < count; i++)
        samples[i] = receive((multipath *)stage, stage->position + i, samples[i]);
    vb_stage_emit(stage, samples, count);
}

static void flush(vb_stage *stage) {
    vb_stage_feed_silence(stage, ((multipath *)stage)->span);
}

static void report(const vb_stage *stage, vb_why *line) {
    const multipath *self = (const multipath *)stage;
    vb_why_set(line, "paths");
    for (const path *p = self->paths; p < self->paths + self->path_count; p++)
        vb_why_set(line, "%s %+.2f at %.1f ms%s", line->text, (double)p->gain,
                   1000 * (p->mean_delay - self->paths[0].mean_delay) / stage->rate,
                   p + 1 < self->paths + self->path_count ? "," : "");
}

const vb_stage_type vb_stage_multipath = {
    .names = VB_STAGE_NAMES("multipath"),
    .summary = "shallow water: moving echoes with Doppler",
    .settings = {{"range", 200, 1, .most = 1e5},
                 {"depth", 30, 1, .most = 500},
                 {"bounces", 4, 0, BOUNCES_MAX, .kind = VB_SETTING_WHOLE},
                 {"surface", 3, 0, .most = 60},
                 {"bottom", 6, 0, .most = 60},
                 {"waves", 0.01, 0, .most = 2},
                 {"speed", 0.1, 0, .most = 10}},
    .size = sizeof(multipath),
    .init = init,
    .push = push,
    .flush = flush,
    .report = report,
};
