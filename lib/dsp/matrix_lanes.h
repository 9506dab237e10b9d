/* The matrix kernels for any vector width. The including file first defines LANES, the types
 * `floats` and `ints` of that width, and load_part and store_part for fewer than LANES values. */
#ifndef VB_DSP_MATRIX_LANES_H
#define VB_DSP_MATRIX_LANES_H

#include <math.h>
#include <string.h>

#include "dsp/matrix.h"

#define INLINE static inline __attribute__((always_inline))

extern const vb_matrix_kernels vb_matrix_avx2, vb_matrix_avx512;

enum {
    TILE_VECTORS = 8, /* running sums that stay in registers */
    SUM_LANES = 16    /* the softmax adds in this many lanes at every level */
};

INLINE floats load(const float *from, int count) {
    if (count < LANES)
        return load_part(from, count);
    floats value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store(float *to, int count, floats value) {
    if (count < LANES)
        store_part(to, count, value);
    else
        memcpy(to, &value, sizeof value);
}

/* `height` rows by `width` vectors of C, each vector holding `count` columns. */
INLINE void tile(const vb_product *p, int row, int column, int height, int width, int count) {
    floats sums[TILE_VECTORS];
    float *c = p->c + row * p->c_stride + column;
    const float *a = p->a + row * p->a_stride, *b = p->b + column;
    for (int i = 0; i < height; i++)
        for (int j = 0; j < width; j++)
            sums[i * width + j] = load(c + i * p->c_stride + j * LANES, count);
    for (int k = 0; k < p->inner; k++)
        for (int j = 0; j < width; j++) {
            floats factor = load(b + k * p->b_stride + j * LANES, count);
            for (int i = 0; i < height; i++)
                sums[i * width + j] += a[i * p->a_stride + k * p->a_step] * factor;
        }
    for (int i = 0; i < height; i++)
        for (int j = 0; j < width; j++)
            store(c + i * p->c_stride + j * LANES, count, sums[i * width + j]);
}

INLINE void band(const vb_product *p, int row, int height, int width) {
    int column = 0;
    for (; column + width * LANES <= p->columns; column += width * LANES)
        tile(p, row, column, height, width, LANES);
    for (; column + LANES <= p->columns; column += LANES)
        tile(p, row, column, height, 1, LANES);
    if (column < p->columns)
        tile(p, row, column, height, 1, p->columns - column);
}

static void multiply_add(const vb_product *product) {
    const vb_product p = *product;
    int row = 0;
    for (; row + 4 <= p.rows; row += 4)
        band(&p, row, 4, 2);
    for (; row < p.rows; row++)
        band(&p, row, 1, 4);
}

INLINE floats choose(ints mask, floats yes, floats no) {
    return (floats)((mask & (ints)yes) | (~mask & (ints)no));
}

/* e^x = 2^n e^r with |r| <= ln(2) / 2, for x <= 0. Adding 1.5 * 2^23 rounds to the integer n and
 * leaves it in the low bits. */
INLINE floats exponential(floats x) {
    const floats least = (floats){0} - 60.0F, rounder = (floats){0} + 12582912.0F;
    x = choose(x > least, x, least);
    floats shifted = x * 1.44269504F + rounder;
    floats r = x - (shifted - rounder) * 0.693147181F;
    floats series = ((r * (1.0F / 120) + 1.0F / 24) * r + 1.0F / 6) * r + 0.5F;
    return ((series * r + 1.0F) * r + 1.0F) * (floats)(((ints)shifted - (ints)rounder + 127) << 23);
}

INLINE float largest(const float *row, int columns, ints lane) {
    floats most = (floats){0} + row[0];
    for (int j = 0; j < columns; j += LANES) {
        floats value = load(row + j, columns - j);
        most = choose((value > most) & (lane < columns - j), value, most);
    }
    float lanes[LANES];
    memcpy(lanes, &most, sizeof lanes);
    for (int half = LANES / 2; half > 0; half /= 2)
        for (int i = 0; i < half; i++)
            lanes[i] = VB_MAX(lanes[i], lanes[i + half]);
    return lanes[0];
}

static void softmax(float *scores, int rows, int columns, float *log_sums) {
    ints lane = {0};
    for (int i = 0; i < LANES; i++)
        lane[i] = i;
    for (int i = 0; i < rows; i++) {
        float *row = scores + (ptrdiff_t)i * columns;
        float most = largest(row, columns, lane);
        floats sums[SUM_LANES / LANES] = {{0}};
        for (int j = 0; j < columns; j += LANES) {
            ints inside = lane < columns - j;
            floats below = choose(inside, load(row + j, columns - j) - most, (floats){0});
            floats value = choose(inside, exponential(below), (floats){0});
            store(row + j, columns - j, value);
            sums[j % SUM_LANES / LANES] += value;
        }
        float lanes[SUM_LANES];
        memcpy(lanes, sums, sizeof lanes);
        for (int half = SUM_LANES / 2; half > 0; half /= 2)
            for (int k = 0; k < half; k++)
                lanes[k] += lanes[k + half];
        float inverse = 1 / lanes[0];
        for (int j = 0; j < columns; j += LANES)
            store(row + j, columns - j, load(row + j, columns - j) * inverse);
        if (log_sums)
            log_sums[i] = most + logf(lanes[0]);
    }
}

#endif
