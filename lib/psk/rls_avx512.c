#include "psk/rls_body.h"

void vb_psk_rls_avx512(vb_psk_split p, int size, vb_psk_split u, float scale, vb_psk_split input,
                       vb_psk_split gain) {
    vb_psk_rls_body(p, size, u, scale, input, gain);
}
