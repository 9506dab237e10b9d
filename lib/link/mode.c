#include "link/mode.h"

#include <math.h>
#include <stddef.h>

/* Speech waits one frame to be packed and one to be sent, so the frame length sets the delay. */
const vb_mode vb_modes[VB_MODE_COUNT] = {
    {3600, 320, 143}, {2700, 320, 107}, {1600, 480, 95}, {900, 480, 53}, {400, 640, 31},
};

const char *const vb_mode_names[VB_MODE_COUNT + 1] = {"3600", "2700", "1600", "900", "400", NULL};

/* What a line must do with one mode's sound (the row) to carry another (the column). The figures
 * come from sending every mode through each vocoder, two tandems, Opus and white noise. Neither
 * measure is enough alone: at one SNR white noise does more harm than a vocoder, and capacity tells
 * little when it is near a slow mode's ceiling, or when only the lead-in was heard. */
static const struct need {
    double snr_db, capacity;
} needs[VB_MODE_COUNT][VB_MODE_COUNT] = {
    {{2.8, 5000}, {1.0, 3800}, {-1.8, 1700}, {-6.0, -INFINITY}, {-INFINITY, -INFINITY}},
    {{3.6, 4500}, {0.8, 3700}, {-0.8, 2150}, {-5.0, -INFINITY}, {-INFINITY, -INFINITY}},
    {{5.3, 3750}, {3.0, 3150}, {1.0, 2450}, {-3.2, -INFINITY}, {-INFINITY, -INFINITY}},
    {{7.6, 2440}, {5.0, 2220}, {3.6, 2040}, {-0.8, 1330}, {-4.5, -INFINITY}},
    {{7.8, 1590}, {6.0, 1565}, {4.3, 1550}, {0.2, 1250}, {-4.5, 650}},
};

int vb_mode_fastest(int heard, double snr_db, double capacity) {
    for (int mode = 0; mode < VB_MODE_COUNT; mode++)
        if (snr_db >= needs[heard][mode].snr_db && capacity >= needs[heard][mode].capacity)
            return mode;
    return -1;
}
