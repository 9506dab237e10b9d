#include "link/mode.h"

#include <stddef.h>

/* Speech waits one frame to be packed and one to be sent, so the frame length sets the delay. */
const vb_mode vb_modes[VB_MODE_COUNT] = {
    {3600, 320, 143}, {2700, 320, 107}, {1600, 480, 95}, {900, 480, 53}, {400, 640, 31},
};

const char *const vb_mode_names[VB_MODE_COUNT + 1] = {"3600", "2700", "1600", "900", "400", NULL};

int vb_mode_fastest(int heard, double snr_db) {
    return snr_db > 0 ? heard : -1;
}
