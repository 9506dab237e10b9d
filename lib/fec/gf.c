#include "fec/gf.h"

#include <string.h>

static int times_alpha(int element, int poly, int m) {
    element <<= 1;
    return element >> m ? element ^ poly : element;
}

int vb_gf_primitive_degree(int poly) {
    if (poly < 1 << VB_GF_BITS_MIN || poly >= 2 << VB_GF_BITS_MAX || poly % 2 == 0)
        return 0;
    int m = 31 - __builtin_clz((unsigned)poly), order = 1;
    for (int element = 2; element != 1; order++)
        element = times_alpha(element, poly, m);
    return order == (1 << m) - 1 ? m : 0;
}

int vb_gf_next_primitive(int poly) {
    while (++poly < 2 << VB_GF_BITS_MAX)
        if (vb_gf_primitive_degree(poly))
            return poly;
    return 0;
}

int vb_gf_invert_step(int step, int order) {
    for (int inverse = 1; inverse < order; inverse++)
        if (step * inverse % order == 1)
            return inverse;
    return 0;
}

/* The part of a GF2P8AFFINEQB matrix that takes one bit to its image. */
static uint64_t matrix_column(uint8_t image, int bit) {
    uint64_t column = 0;
    for (int row = 0; row < 8; row++)
        column |= (uint64_t)(image >> row & 1) << (8 * (7 - row) + bit);
    return column;
}

/* The tables for the element alpha^power, a single bit. */
static void fill_basis_products(vb_gf *gf, int power) {
    int element = 1 << power;
    for (int bit = 0; bit < gf->m; bit++) {
        uint8_t product = gf->exp[power + bit];
        for (int nibble = 0; nibble < 16; nibble++)
            if (nibble >> bit % 4 & 1)
                gf->nibbles[element][bit / 4][nibble] ^= product;
        gf->matrix[element] |= matrix_column(product, bit);
    }
}

/* The tables are linear in the element. */
static void fill_products(vb_gf *gf) {
    for (int power = 0; power < gf->m; power++) {
        int top = 1 << power;
        fill_basis_products(gf, power);
        for (int rest = 1; rest < top; rest++) {
            gf->matrix[top + rest] = gf->matrix[top] ^ gf->matrix[rest];
            for (int half = 0; half < 2; half++)
                for (int i = 0; i < 16; i++)
                    gf->nibbles[top + rest][half][i] =
                        gf->nibbles[top][half][i] ^ gf->nibbles[rest][half][i];
        }
    }
}

/* An element b with b^8 + b^4 + b^3 + b + 1 = 0 plays the part of x in the field of AES. */
static uint64_t isomorphism_to_aes(const vb_gf *gf) {
    int b = 1;
    while ((vb_gf_alpha(gf, 8 * b) ^ vb_gf_alpha(gf, 4 * b) ^ vb_gf_alpha(gf, 3 * b) ^
            gf->exp[b]) != 1)
        b++;
    uint8_t elements[256] = {0};
    uint64_t matrix = 0;
    for (int power = 0; power < 8; power++) {
        uint8_t basis = vb_gf_alpha(gf, power * b);
        for (int image = 1 << power; image < 2 << power; image++) {
            elements[image] = elements[image - (1 << power)] ^ basis;
            if (gf->log[elements[image]] < 8)
                matrix |= matrix_column((uint8_t)image, gf->log[elements[image]]);
        }
    }
    return matrix;
}

void vb_gf_init(vb_gf *gf, int poly, vb_cpu level) {
    memset(gf, 0, sizeof *gf);
    gf->m = vb_gf_primitive_degree(poly);
    gf->poly = poly;
    gf->order = (1 << gf->m) - 1;
    gf->log[0] = VB_GF_LOG_ZERO;
    for (int i = 0, element = 1; i < gf->order; i++) {
        gf->exp[i] = gf->exp[i + gf->order] = (uint8_t)element;
        gf->log[element] = (uint16_t)i;
        element = times_alpha(element, poly, gf->m);
    }
    fill_products(gf);
    gf->to_aes = gf->m == 8 ? isomorphism_to_aes(gf) : 0;
    gf->combine = vb_gf_combine_c;
#ifdef HAVE_X86_KERNELS
    if (level >= VB_CPU_AVX2)
        gf->combine = level >= VB_CPU_AVX512 ? vb_gf_combine_avx512 : vb_gf_combine_avx2;
#else
    (void)level;
#endif
}

void vb_gf_powers(const vb_gf *gf, int first, int step, uint8_t *powers, int count) {
    int order = gf->order, power = (first % order + order) % order;
    step = (step % order + order) % order;
    for (int i = 0; i < count; i++) {
        powers[i] = gf->exp[power];
        power += power + step < order ? step : step - order;
    }
}

void vb_gf_combine_c(const vb_gf *gf, const uint8_t *factors, int count, const uint8_t *rows,
                     size_t stride, uint8_t *sum, size_t width) {
    memset(sum, 0, width);
    for (int i = 0; i < count; i++, rows += stride) {
        const uint8_t(*products)[16] = gf->nibbles[factors[i]];
        for (size_t c = 0; factors[i] && c < width; c++)
            sum[c] ^= products[0][rows[c] & 15] ^ products[1][rows[c] >> 4];
    }
}
