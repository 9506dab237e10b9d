#include "psk/rls_body.h"

vb_psk_rls_kernel *vb_psk_rls_kernel_for(vb_cpu level) {
#ifdef HAVE_X86_KERNELS
    if (level >= VB_CPU_AVX512)
        return vb_psk_rls_avx512;
    if (level >= VB_CPU_AVX2)
        return vb_psk_rls_avx2;
#endif
    (void)level;
    return vb_psk_rls_body;
}
