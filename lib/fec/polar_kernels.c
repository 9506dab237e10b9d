#include "fec/polar_kernels.h"

#include <stdlib.h>

static int16_t magnitude(int16_t llr) {
    return (int16_t)VB_MAX(llr, (int16_t)-llr);
}

static int16_t decision(int16_t llr) {
    return llr < 0 ? -1 : 0;
}

static void left(int16_t *restrict child, const int16_t *restrict llr, int count) {
    for (int i = 0; i < count; i++) {
        int16_t a = llr[i], b = llr[count + i], sign = decision((int16_t)(a ^ b));
        child[i] = (int16_t)((VB_MIN(magnitude(a), magnitude(b)) ^ sign) - sign);
    }
}

static int16_t add_or_subtract(int16_t a, int16_t b, int16_t hard) {
    int16_t sum = (int16_t)(b + (a ^ hard) - hard);
    sum = (int16_t)VB_MIN(sum, VB_POLAR_LLR_MAX);
    return (int16_t)VB_MAX(sum, -VB_POLAR_LLR_MAX);
}

static void right(int16_t *restrict child, const int16_t *restrict llr, const int16_t *hard,
                  const int16_t *origin, int lanes, int count) {
    if (!origin) {
        for (int i = 0; i < count; i++)
            child[i] = add_or_subtract(llr[i], llr[count + i], hard[i]);
        return;
    }
    for (int row = 0; row < count; row += lanes) {
        int16_t a[VB_POLAR_LIST_MAX], b[VB_POLAR_LIST_MAX];
        for (int lane = 0; lane < lanes; lane++) {
            a[lane] = llr[row + origin[lane]];
            b[lane] = llr[count + row + origin[lane]];
        }
        for (int lane = 0; lane < lanes; lane++)
            child[row + lane] = add_or_subtract(a[lane], b[lane], hard[row + lane]);
    }
}

static void merge(int16_t *restrict first, const int16_t *restrict second, const int16_t *origin,
                  int lanes, int count) {
    if (!origin) {
        for (int i = 0; i < count; i++)
            first[i] = (int16_t)(first[i] ^ second[i]);
        return;
    }
    for (int row = 0; row < count; row += lanes) {
        int16_t moved[VB_POLAR_LIST_MAX];
        for (int lane = 0; lane < lanes; lane++)
            moved[lane] = first[row + origin[lane]];
        for (int lane = 0; lane < lanes; lane++)
            first[row + lane] = (int16_t)(moved[lane] ^ second[row + lane]);
    }
}

static void freeze(vb_polar_paths *paths, int16_t *hard, const int16_t *llr, int count) {
    int lanes = paths->lanes;
    for (int row = 0; row < count; row += lanes) {
        for (int lane = 0; lane < lanes; lane++) {
            paths->metric[lane] -= VB_MIN(llr[row + lane], 0);
            hard[row + lane] = 0;
        }
    }
}

static bool settle(const vb_polar_paths *paths, int16_t *hard, const int16_t *llr, int count) {
    int32_t worst = 0, rival = INT32_MAX;
    for (int i = 0; i < count; i++)
        hard[i] = decision(llr[i]);
    if (paths->list == 1)
        return true;
    for (int lane = 0; lane < paths->list; lane++)
        worst = VB_MAX(worst, paths->metric[lane]);
    for (int row = 0; row < count && rival >= worst; row += paths->lanes)
        for (int lane = 0; lane < paths->list; lane++)
            rival = VB_MIN(rival, paths->metric[lane] + magnitude(llr[row + lane]));
    return rival >= worst;
}

/* The best rival takes the lane of the worst path until it is no better. Rivals and paths are
 * ordered by metric and then by lane. */
static bool fork_paths(vb_polar_paths *paths, int16_t *hard, const int16_t *llr, int16_t *origin) {
    if (settle(paths, hard, llr, paths->lanes))
        return false;
    int32_t rival[VB_POLAR_LIST_MAX], *metric = paths->metric;
    for (int lane = 0; lane < paths->lanes; lane++) {
        rival[lane] = metric[lane] + magnitude(llr[lane]);
        origin[lane] = (int16_t)lane;
    }
    for (;;) {
        int best = 0, worst = 0;
        for (int lane = 1; lane < paths->list; lane++) {
            best = rival[lane] < rival[best] ? lane : best;
            worst = metric[lane] >= metric[worst] ? lane : worst;
        }
        if (rival[best] >= metric[worst])
            return true;
        metric[worst] = rival[best];
        origin[worst] = (int16_t)best;
        hard[worst] = (int16_t)~decision(llr[best]);
        rival[best] = INT32_MAX;
    }
}

void vb_polar_kernels_init(vb_polar_kernels *kernels, vb_cpu level) {
    (void)level;
    *kernels = (vb_polar_kernels){left, right, merge, freeze, settle, fork_paths};
}
