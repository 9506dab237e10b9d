/* A Butterworth band-pass. As usual the order is that of the low-pass prototype, so each skirt
 * falls by 6 dB an octave for each order, and both edges are 3 dB down. */
#include <complex.h>

#include "channel/catalogue.h"

enum {
    LOW,
    HIGH,
    ORDER
};
enum {
    ORDER_MAX = 12
};

/* gain (1 - z^-2) / (1 + a1 z^-1 + a2 z^-2), in transposed direct form II. */
typedef struct section {
    double gain, a1, a2, state1, state2;
} section;

typedef struct band {
    vb_stage stage;
    int order;
    section sections[ORDER_MAX];
} band;

/* The bilinear transform of width s / ((s - p) (s - q)), with p and q both real or conjugate. */
static section make_section(double complex p, double complex q, double width) {
    double sum = creal(p + q), product = creal(p * q), a0 = 1 - sum + product;
    return (section){width / a0, 2 * (product - 1) / a0, (1 + sum + product) / a0, 0, 0};
}

static vb_status init(vb_stage *stage, const double *values, vb_why *why) {
    band *self = (band *)stage;
    VB_TRY(vb_stage_check_band(stage, values[LOW], values[HIGH], why));
    double low = tan(M_PI * values[LOW] / stage->rate);
    double high = tan(M_PI * values[HIGH] / stage->rate);
    self->order = (int)values[ORDER];
    /* Each prototype pole r becomes the two roots of s^2 - r (high - low) s + low high. */
    for (int k = 0; k < self->order; k += 2) {
        double angle = M_PI * (self->order + k + 1) / (2 * self->order);
        double complex half = cexp(I * angle) * (high - low) / 2;
        double complex root = csqrt(half * half - low * high);
        if (k + 1 == self->order) {
            self->sections[k] = make_section(half + root, half - root, high - low);
        } else {
            self->sections[k] = make_section(half + root, conj(half + root), high - low);
            self->sections[k + 1] = make_section(half - root, conj(half - root), high - low);
        }
    }
    return VB_OK;
}

static void push(vb_stage *stage, float *samples, size_t count) {
    /* An offset that the zeros at DC remove keeps silence from decaying into slow subnormals. */
    const double offset = 1e-20;
    band *self = (band *)stage;
    for (size_t i = 0; i < count; i++) {
        double value = samples[i];
        for (section *s = self->sections; s < self->sections + self->order; s++) {
            double input = s->gain * value + offset;
            value = input + s->state1;
            s->state1 = s->state2 - s->a1 * value;
            s->state2 = -input - s->a2 * value;
        }
        samples[i] = fabs(value) < offset ? 0 : (float)value;
    }
    vb_stage_emit(stage, samples, count);
}

const vb_stage_type vb_stage_band = {
    .names = VB_STAGE_NAMES("band"),
    .summary = "a Butterworth band-pass filter",
    .settings = {{"low", 300, 1, .most = 2e5},
                 {"high", 3400, 1, .most = 2e5},
                 {"order", 2, 1, ORDER_MAX, .kind = VB_SETTING_WHOLE}},
    .size = sizeof(band),
    .init = init,
    .push = push,
};
