/* The root-raised-cosine pulse, and the carrier that it rides on. */
#ifndef VB_PSK_PULSE_H
#define VB_PSK_PULSE_H

#include <complex.h>

/* How many symbols the pulse lasts on each side of its peak. */
int vb_psk_pulse_reach(double rolloff);

/* The pulse of unit energy, `time` symbols from its peak; 0 beyond its reach. */
double vb_psk_pulse(double time, double rolloff);

/* exp(2 pi i turns), as accurate after hours of turns as after one. */
float complex vb_psk_phasor(double turns);

static inline float vb_psk_power(float complex z) {
    return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}

/* Re(a b*) and Im(a b*): the parts of a along and across b. */
static inline float vb_psk_along(float complex a, float complex b) {
    return crealf(a) * crealf(b) + cimagf(a) * cimagf(b);
}

static inline float vb_psk_across(float complex a, float complex b) {
    return cimagf(a) * crealf(b) - crealf(a) * cimagf(b);
}

#endif
