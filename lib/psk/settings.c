#include "psk/settings.h"

#include <stdbool.h>

vb_psk_settings vb_psk_settings_of(vb_psk_profile profile) {
    /* The level leaves room in 16 bits for noise many times stronger than the signal. */
    vb_psk_settings settings = {
        .baud = 1665,
        .carrier_hz = 1850,
        .rolloff = 0.5,
        .sample_rate = 8000,
        .bits = 2,
        .level_db = -20,
        .feedback_taps = -1,
        .forgetting = 0.998,
        .step = 0.1,
    };
    if (profile == VB_PSK_LAKE) {
        settings.baud = 2500;
        settings.carrier_hz = 7500;
        settings.rolloff = 1;
        settings.sample_rate = 48000;
        settings.training = 300;
        settings.pilot_spacing = 16;
        settings.adaptation = VB_PSK_RLS;
    }
    return settings;
}

/* Slow signals get fewer known symbols, to keep the added air time short. */
static void fill_in(vb_psk_settings *settings) {
    bool rls = settings->adaptation == VB_PSK_RLS;
    if (!settings->training)
        settings->training = settings->baud >= 1200 ? 128 : settings->baud >= 800 ? 96 : 64;
    if (!settings->pilot_spacing)
        settings->pilot_spacing = settings->baud >= 1200 ? 32 : 64;
    if (!settings->forward_taps)
        settings->forward_taps = rls ? 80 : 20;
    if (settings->feedback_taps < 0)
        settings->feedback_taps = rls ? 60 : 65;
}

vb_status vb_psk_settings_complete(vb_psk_settings *settings, vb_why *why) {
    fill_in(settings);
    double half_width = settings->baud * (1 + settings->rolloff) / 2;
    double low = settings->carrier_hz - half_width, high = settings->carrier_hz + half_width;
    if (low <= 0)
        return VB_FAIL(why, VB_ERR_ARGUMENT,
                       "a signal from %.0f to %.0f Hz does not fit above 0 Hz; "
                       "raise the carrier or lower the baud",
                       low, high);
    if (high >= settings->sample_rate / 2.0)
        return VB_FAIL(why, VB_ERR_ARGUMENT,
                       "a signal from %.0f to %.0f Hz does not fit under half the sample rate of "
                       "%d Hz; raise the rate, or lower the carrier or the baud",
                       low, high, settings->sample_rate);
    if (vb_psk_symbol_samples(settings) > VB_PSK_SYMBOL_SAMPLES_MOST)
        return VB_FAIL(why, VB_ERR_LIMIT,
                       "a symbol may span %d samples at most; lower the sample rate of %d Hz",
                       VB_PSK_SYMBOL_SAMPLES_MOST, settings->sample_rate);
    return VB_OK;
}
