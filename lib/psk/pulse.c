#include "psk/pulse.h"

#include <math.h>

/* The tails fall as 1 / (rolloff t^2). Cut here, they leave interference under -45 dB. */
int vb_psk_pulse_reach(double rolloff) {
    return (int)ceil(2 + 2 / rolloff);
}

double vb_psk_pulse(double time, double rolloff) {
    if (fabs(time) > vb_psk_pulse_reach(rolloff))
        return 0;
    /* The quotient is 0/0 at three instants, and smooth around them. */
    if (fabs(time) < 1e-7 || fabs(fabs(4 * rolloff * time) - 1) < 1e-7)
        time += 1e-5;
    double x = 4 * rolloff * time;
    return (sin(M_PI * time * (1 - rolloff)) + x * cos(M_PI * time * (1 + rolloff))) /
           (M_PI * time * (1 - x * x));
}

float complex vb_psk_phasor(double turns) {
    float angle = (float)(2 * M_PI * (turns - (double)(long long)turns));
    return cosf(angle) + sinf(angle) * I;
}
