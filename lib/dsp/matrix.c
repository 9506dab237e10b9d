#include "dsp/matrix.h"

#include <stdint.h>

/* The compiler maps these to whatever every processor of the target has. */
enum {
    LANES = 4
};
typedef float floats __attribute__((vector_size(16)));
typedef int32_t ints __attribute__((vector_size(16)));

static inline floats load_part(const float *from, int count) {
    return (floats){from[0], count > 1 ? from[1] : 0, count > 2 ? from[2] : 0, 0};
}

static inline void store_part(float *to, int count, floats value) {
    for (int i = 0; i < count; i++)
        to[i] = value[i];
}

#include "dsp/matrix_lanes.h"

const vb_matrix_kernels *vb_matrix_kernels_for(vb_cpu level) {
    static const vb_matrix_kernels portable = {multiply_add, softmax};
#ifdef HAVE_X86_KERNELS
    if (level >= VB_CPU_AVX512)
        return &vb_matrix_avx512;
    if (level >= VB_CPU_AVX2)
        return &vb_matrix_avx2;
#endif
    (void)level;
    return &portable;
}
