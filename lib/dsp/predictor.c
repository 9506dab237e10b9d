#include "dsp/predictor.h"

#include "dsp/fir.h"

enum {
    ORDER = VB_PREDICTOR_ORDER
};

/* Levinson's recursion for the whitening filter. A floor of white noise, 40 dB down, keeps it
 * stable on pure tones and on silence. */
static void whitening_filter(const float *correlation, double *filter) {
    double error = correlation[0] * (1 + 1e-4) + 1e-20;
    filter[0] = 1;
    for (int order = 1; order <= ORDER; order++) {
        double reflection = 0;
        for (int i = 0; i < order; i++)
            reflection -= filter[i] * correlation[order - i];
        reflection /= error;
        filter[order] = 0;
        for (int i = 0; 2 * i <= order; i++) {
            double early = filter[i], late = filter[order - i];
            filter[i] = early + reflection * late;
            filter[order - i] = late + reflection * early;
        }
        error *= 1 - reflection * reflection;
    }
}

void vb_predictor_fit(const float *frame, const float *window, size_t length,
                      float taps[VB_PREDICTOR_TAPS]) {
    float weighted[VB_PREDICTOR_FRAME_MAX + ORDER] = {0}, correlation[ORDER + 1] = {0};
    for (size_t i = 0; i < length; i++)
        weighted[i] = frame[i] * window[i];
    vb_correlate(correlation, weighted, ORDER + 1, weighted, length);
    double filter[ORDER + 1], sums[ORDER + 1] = {0};
    whitening_filter(correlation, filter);
    for (int i = 0; i <= ORDER; i++)
        for (int lag = 0; i + lag <= ORDER; lag++)
            sums[lag] += filter[i] * filter[i + lag];
    for (int lag = 0; lag <= ORDER; lag++)
        taps[ORDER - lag] = taps[ORDER + lag] = (float)(sums[lag] / sums[0]);
}
