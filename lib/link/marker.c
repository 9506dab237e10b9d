#include "link/marker.h"

#include <math.h>

#include "dsp/dot.h"
#include "dsp/matrix.h"
#include "link/equaliser.h"

enum {
    RUN = 64,   /* places tried at a time */
    SETTLE = 24 /* a peak stands once this many places have not beaten it */
};

/* Both scores are close to chi-squared by chance: the first with one degree of freedom, the second
 * with one a tap. A pilot on the worst line that its mode can use scores about 75 on the second. */
static const double PROPOSE_SCORE = 16;
static const double ACCEPT_SCORE = 48;

void vb_marker_init(vb_marker *marker, const float *sound, int length) {
    double energy = vb_dot(sound, sound, length), spread = 1;
    for (int lag = 1; lag <= VB_MIN(6, length - 1); lag++)
        spread += 2 * pow(vb_dot(sound, sound + lag, length - lag) / energy, 2);
    *marker = (vb_marker){sound, length, energy, .freedom = length / spread};
}

void vb_marker_seek(vb_marker *marker, int64_t position) {
    marker->cursor = position;
    marker->peak_score = 0;
}

static bool is_there(const vb_marker *marker, const vb_tape *tape, int64_t position) {
    vb_equaliser equaliser;
    vb_equaliser_reset(&equaliser, VB_MARKER_HALF);
    double share = vb_equaliser_learn(&equaliser, 0, vb_tape_at(tape, position), marker->sound,
                                      marker->length);
    return -marker->freedom * log(1 - VB_MIN(share, 0.999)) > ACCEPT_SCORE;
}

bool vb_marker_find(vb_marker *marker, const vb_tape *tape, int64_t *position) {
    int length = marker->length;
    double least = PROPOSE_SCORE * marker->energy / marker->freedom;
    while (marker->cursor + RUN + length <= tape->end) {
        const float *heard = vb_tape_at(tape, marker->cursor);
        float sums[RUN] = {0};
        vb_matrix_kernels_for(vb_cpu_level())
            ->multiply_add(&(vb_product){1, length, RUN, marker->sound, 0, 1, heard, 1, sums, 0});
        /* One energy serves the run: it changes little in so few samples, and errs on the safe side
         * at an edge. */
        double energy =
            (double)vb_dot(heard, heard, length + RUN) * length / (length + RUN) + 1e-20;
        float bar = (float)sqrt(least * energy);
        for (int i = 0; i < RUN; i++) {
            int64_t place = marker->cursor + i;
            if (marker->peak_score > 0 && place - marker->peak > SETTLE) {
                bool found = is_there(marker, tape, marker->peak);
                marker->peak_score = 0;
                if (found) {
                    *position = marker->peak;
                    marker->cursor = place;
                    return true;
                }
            }
            if (fabsf(sums[i]) <= bar)
                continue;
            double score = sums[i] * (double)sums[i] / energy * marker->freedom / marker->energy;
            if (score > marker->peak_score) {
                marker->peak = place;
                marker->peak_score = score;
            }
        }
        marker->cursor += RUN;
    }
    return false;
}
