#include "link/tape.h"

#include <math.h>
#include <string.h>

#include "dsp/fir.h"
#include "dsp/matrix.h"
#include "dsp/status.h"

enum {
    ROOM = 2 * VB_TAPE_HISTORY,
    TAPS = 2 * VB_TAPE_REACH,
    RUN = 64 /* samples read at one phase: 0.006 samples out at 200 ppm */
};

static const float HIGH_PASS_POLE = 0.95F; /* 65 Hz */
static const float LOUDEST = 1e6F;         /* keeps sums of squares finite */
static const float FAINTEST = 1e-12F;      /* keeps denormals, which are slow, out of silence */

bool vb_tape_init(vb_tape *tape, vb_pool *pool) {
    *tape = (vb_tape){.first = -VB_TAPE_HISTORY, .pole = HIGH_PASS_POLE};
    for (int phase = 0; phase < VB_TAPE_PHASES; phase++)
        for (int k = 0; k < TAPS; k++)
            tape->sinc[phase][k] = (float)vb_windowed_sinc(
                k - (VB_TAPE_REACH - 1) - (double)phase / VB_TAPE_PHASES, VB_TAPE_REACH, 4);
    return VB_POOL_ARRAY(pool, tape->samples, ROOM);
}

void vb_tape_append(vb_tape *tape, const float *samples, size_t count) {
    if (tape->end - tape->first + (int64_t)count > ROOM) {
        memmove(tape->samples, vb_tape_at(tape, tape->end - VB_TAPE_HISTORY),
                VB_TAPE_HISTORY * sizeof(float));
        tape->first = tape->end - VB_TAPE_HISTORY;
    }
    float *to = tape->samples + (tape->end - tape->first);
    float last_in = tape->last_in, last_out = tape->last_out, pole = tape->pole;
    for (size_t i = 0; i < count; i++) {
        float in = samples ? VB_MAX(-LOUDEST, VB_MIN(samples[i], LOUDEST)) : 0;
        last_out = in - last_in + pole * last_out;
        last_in = in;
        to[i] = fabsf(last_out) < FAINTEST ? 0 : last_out;
    }
    tape->last_in = last_in;
    tape->last_out = fabsf(last_out) < FAINTEST ? 0 : last_out;
    tape->end += (int64_t)count;
}

void vb_tape_read(const vb_tape *tape, double position, double drift, int count, float *out) {
    const vb_matrix_kernels *kernels = vb_matrix_kernels_for(vb_cpu_level());
    memset(out, 0, (size_t)count * sizeof *out);
    for (int done = 0; done < count; done += RUN) {
        int run = VB_MIN(RUN, count - done);
        double at = position + done + (done + run / 2.0) * drift + 0.5 / VB_TAPE_PHASES;
        int phase = VB_MIN((int)((at - floor(at)) * VB_TAPE_PHASES), VB_TAPE_PHASES - 1);
        int64_t first = (int64_t)floor(at) - (VB_TAPE_REACH - 1);
        run = (int)VB_MIN(run, tape->end - first - (TAPS - 1));
        if (first >= tape->first && run > 0)
            kernels->multiply_add(&(vb_product){1, TAPS, run, tape->sinc[phase], 0, 1,
                                                vb_tape_at(tape, first), 1, out + done, 0});
    }
}
