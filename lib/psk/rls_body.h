/* The one body of the kernels in psk/rls.h, which the compiler vectorises for each level. */
#ifndef VB_PSK_RLS_BODY_H
#define VB_PSK_RLS_BODY_H

#include "psk/rls.h"

static inline void vb_psk_rls_body(vb_psk_split p, int size, vb_psk_split u, float scale,
                                   vb_psk_split input, vb_psk_split gain) {
    size = size / VB_PSK_RLS_LANES * VB_PSK_RLS_LANES; /* spares the loops a remainder */
    for (int i = 0; i < size; i++)
        gain.real[i] = gain.imag[i] = 0;
    for (int j = 0; j < size; j++, p.real += size, p.imag += size) {
        float u_real = u.real[j], u_imag = u.imag[j];
        float x_real = input.real[j], x_imag = input.imag[j];
#ifndef __clang__
#pragma GCC ivdep
#endif
        for (int i = 0; i < size; i++) {
            float real = (p.real[i] - (u.real[i] * u_real + u.imag[i] * u_imag)) * scale;
            float imag = (p.imag[i] - (u.imag[i] * u_real - u.real[i] * u_imag)) * scale;
            p.real[i] = real;
            p.imag[i] = imag;
            gain.real[i] += real * x_real + imag * x_imag;
            gain.imag[i] += imag * x_real - real * x_imag;
        }
    }
}

#endif
