/* The sum of products, in one fixed order on every processor. */
#ifndef VB_DSP_DOT_H
#define VB_DSP_DOT_H

#include <stddef.h>

enum {
    VB_DOT_STEP = 16 /* a multiple of this is fastest */
};

static inline float vb_dot(const float *a, const float *b, ptrdiff_t count) {
    typedef float quad __attribute__((vector_size(4 * sizeof(float)), aligned(4), may_alias));
    quad sums[VB_DOT_STEP / 4] = {0};
    ptrdiff_t i = 0;
    for (; i + VB_DOT_STEP <= count; i += VB_DOT_STEP)
        for (int v = 0; v < VB_DOT_STEP / 4; v++)
            sums[v] += *(const quad *)(a + i + 4 * v) * *(const quad *)(b + i + 4 * v);
    quad all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    float total = (all[0] + all[1]) + (all[2] + all[3]);
    for (i = count / VB_DOT_STEP * VB_DOT_STEP; i < count; i++)
        total += a[i] * b[i];
    return total;
}

#endif
