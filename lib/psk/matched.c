#include "psk/matched.h"

#include <math.h>

#include "dsp/dot.h"
#include "psk/pulse.h"

enum {
    SYMBOL_STEPS = 256, /* the least timing resolution */
};

/* Far beyond full scale, yet safe to square and sum. */
#define SAMPLE_MOST 1e6F

bool vb_psk_matched_init(vb_psk_matched *matched, vb_pool *pool, const vb_psk_settings *settings,
                         int memory) {
    double symbol_samples = vb_psk_symbol_samples(settings);
    int reach = (int)ceil(vb_psk_pulse_reach(settings->rolloff) * symbol_samples);
    int taps = (2 * reach + VB_DOT_STEP) / VB_DOT_STEP * VB_DOT_STEP;
    int phases = (int)ceil(SYMBOL_STEPS / symbol_samples);
    *matched = (vb_psk_matched){symbol_samples, .reach = reach, .taps = taps, .phases = phases};
    matched->ring_size = 1;
    while ((double)matched->ring_size < memory * symbol_samples + taps)
        matched->ring_size *= 2;
    VB_POOL_ARRAY(pool, matched->pulse, (phases + 1) * taps);
    VB_POOL_ARRAY(pool, matched->real, (phases + 1) * taps);
    VB_POOL_ARRAY(pool, matched->imag, (phases + 1) * taps);
    VB_POOL_ARRAY(pool, matched->ring, matched->ring_size + taps);
    if (pool->failed)
        return false;
    for (int phase = 0; phase <= phases; phase++)
        for (int tap = 0; tap <= 2 * reach; tap++) {
            double time = (tap - reach - (double)phase / phases) / symbol_samples;
            matched->pulse[phase * taps + tap] =
                (float)(vb_psk_pulse(time, settings->rolloff) / symbol_samples);
        }
    return true;
}

void vb_psk_matched_tune(vb_psk_matched *matched, double turns_a_sample) {
    matched->carrier = turns_a_sample;
    for (int tap = 0; tap < matched->taps; tap++) {
        float complex mixer = vb_psk_phasor(-turns_a_sample * tap);
        for (int i = tap; i < (matched->phases + 1) * matched->taps; i += matched->taps) {
            matched->real[i] = matched->pulse[i] * crealf(mixer);
            matched->imag[i] = matched->pulse[i] * cimagf(mixer);
        }
    }
}

void vb_psk_matched_append(vb_psk_matched *matched, const float *samples, size_t count) {
    for (size_t i = 0; i < count; i++) {
        int64_t slot = matched->written++ & (matched->ring_size - 1);
        matched->ring[slot] = samples && fabsf(samples[i]) < SAMPLE_MOST ? samples[i] : 0;
        if (slot < matched->taps)
            matched->ring[matched->ring_size + slot] = matched->ring[slot];
    }
}

float complex vb_psk_matched_at(const vb_psk_matched *matched, double time) {
    double whole = floor(time);
    int row = (int)((time - whole) * matched->phases + 0.5) * matched->taps;
    int64_t first = (int64_t)whole - matched->reach;
    const float *samples = matched->ring + (first & (matched->ring_size - 1));
    float complex passband = vb_dot(samples, matched->real + row, matched->taps) +
                             vb_dot(samples, matched->imag + row, matched->taps) * I;
    return passband * vb_psk_phasor(-matched->carrier * (double)first);
}
