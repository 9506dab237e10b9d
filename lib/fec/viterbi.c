#include "fec/viterbi.h"

#include <math.h>
#include <string.h>

#include "dsp/bits.h"
#include "dsp/pool.h"
#include "fec/viterbi_kernels.h"

enum {
    SEGMENT_STEPS = 1024,
    MARGIN_MAX = 512,
    TYPICAL_VALUE = 32, /* once quantised: fine enough, with room for values 8 times as sure */
    LANES = VB_VITERBI_LANES,
};

/* A window is a segment with both margins. */
struct vb_viterbi {
    vb_trellis trellis;
    vb_pool pool;
    vb_viterbi_kernels kernels;
    vb_viterbi_shape shape;
    size_t margin_steps;
    ptrdiff_t window_values;
    int *slots;     /* for each received value of a window, its index in trellis.values */
    int16_t *zeros; /* the window that an input of zeros gives, at full certainty */
    int16_t *rows;  /* each lane's quantised window */
};

static inline uint32_t select_path(const vb_lanes *from, const vb_lanes *even_branch,
                                   const vb_lanes *odd_branch, vb_lanes *to) {
    uint8_t odd_wins[LANES];
    vb_lanes best;
    for (int l = 0; l < LANES; l++) {
        int16_t even = (int16_t)(from[0].lane[l] + even_branch->lane[l]);
        int16_t odd = (int16_t)(from[1].lane[l] + odd_branch->lane[l]);
        best.lane[l] = (int16_t)VB_MAX(even, odd);
        odd_wins[l] = odd > even;
    }
    *to = best;
    uint32_t lanes = 0;
    for (int l = 0; l < LANES; l += 8) /* the product gathers eight flags in its top byte */
        lanes |= (uint32_t)(vb_load_le(odd_wins + l, 8) * 0x0102040810204080U >> 56) << l;
    return lanes;
}

static void forward(vb_trellis *trellis) {
    vb_viterbi_forward(trellis, select_path);
}

static vb_viterbi_kernels choose_kernels(vb_cpu level) {
#ifdef HAVE_X86_KERNELS
    if (level >= VB_CPU_AVX2)
        return level >= VB_CPU_AVX512 ? vb_viterbi_avx512 : vb_viterbi_avx2;
#else
    (void)level;
#endif
    return (vb_viterbi_kernels){vb_viterbi_quantise, forward};
}

static size_t round_up(size_t value, size_t unit) {
    return (value + unit - 1) / unit * unit;
}

/* Survivors merge within about 2.5 (K - 1) / (1 - rate) steps (Moision, "A truncation depth rule
 * of thumb for convolutional codes"). A margin of over twice that loses nothing measurable. */
static void choose_shape(vb_viterbi *v, const vb_conv_code *code) {
    size_t period = (size_t)code->period, sent = vb_conv_sent_bits(code, period);
    size_t depth = 6 * (size_t)(code->k - 1) * sent / (sent - period);
    size_t segment_steps = round_up(SEGMENT_STEPS, 8 * period);
    v->margin_steps = round_up(VB_MAX(VB_MIN(depth, MARGIN_MAX), VB_VITERBI_MARGIN_MIN), period);
    v->shape.segment_bytes = segment_steps / 8;
    v->shape.segment_values = (ptrdiff_t)vb_conv_sent_bits(code, segment_steps);
    v->shape.margin_values = (ptrdiff_t)vb_conv_sent_bits(code, v->margin_steps);
    v->window_values = v->shape.segment_values + 2 * v->shape.margin_values;
    v->trellis.steps = segment_steps + 2 * v->margin_steps;
    v->trellis.states = (size_t)1 << (code->k - 1);
    v->trellis.outputs = (size_t)code->outputs;
}

static void fill_tables(vb_viterbi *v, const vb_conv_code *code) {
    for (unsigned contents = 0; contents < 2 * v->trellis.states; contents++)
        v->trellis.labels[contents] = (uint8_t)vb_conv_label(code, contents);
    for (int slot = 0, index = 0; index < v->window_values; slot++) {
        unsigned output = 1U << (code->outputs - 1 - slot % code->outputs);
        if (code->kept[slot / code->outputs % code->period] & output) {
            v->zeros[index] =
                code->inverted & output ? -VB_VITERBI_VALUE_MAX : VB_VITERBI_VALUE_MAX;
            v->slots[index++] = slot;
        }
    }
}

vb_viterbi *vb_viterbi_create(const vb_conv_code *code, vb_cpu level) {
    vb_pool pool = {0};
    vb_viterbi *v;
    if (!VB_POOL_ARRAY(&pool, v, 1))
        return NULL;
    choose_shape(v, code);
    VB_POOL_ARRAY(&pool, v->trellis.values, v->trellis.steps * v->trellis.outputs);
    VB_POOL_ARRAY(&pool, v->trellis.decisions, v->trellis.steps * v->trellis.states);
    VB_POOL_ARRAY(&pool, v->slots, v->window_values);
    VB_POOL_ARRAY(&pool, v->zeros, v->window_values);
    VB_POOL_ARRAY(&pool, v->rows, LANES * v->window_values);
    if (pool.failed) {
        vb_pool_free(&pool);
        return NULL;
    }
    v->pool = pool;
    v->kernels = choose_kernels(level);
    fill_tables(v, code);
    return v;
}

void vb_viterbi_destroy(vb_viterbi *viterbi) {
    if (viterbi)
        vb_pool_free(&viterbi->pool);
}

vb_viterbi_shape vb_viterbi_get_shape(const vb_viterbi *viterbi) {
    return viterbi->shape;
}

/* Roughly the geometric mean of the magnitudes that are not zero, which a few wild values do not
 * move. A float's bit pattern is close to its logarithm. A sample of the values is enough. */
static float typical_magnitude(const float *llr, ptrdiff_t count, ptrdiff_t stride) {
    uint64_t sum = 0, used = 0;
    for (ptrdiff_t i = 0; i < count; i += stride) {
        uint32_t bits;
        memcpy(&bits, llr + i, sizeof bits);
        sum += bits & INT32_MAX;
        used += (bits & INT32_MAX) != 0;
    }
    if (used < 16 && stride > 1)
        return typical_magnitude(llr, count, 1);
    uint32_t bits = (uint32_t)(sum / VB_MAX(used, 1));
    float mean;
    memcpy(&mean, &bits, sizeof mean);
    return fmaxf(mean, 0x1p-120F);
}

/* Quantises the window that begins at value `start`. Returns the metric of a perfect path. */
static int32_t load_window(const vb_viterbi *v, const vb_viterbi_input *input, ptrdiff_t start,
                           int16_t *row) {
    ptrdiff_t size = v->window_values;
    ptrdiff_t first = VB_MIN(VB_MAX(-start, 0), size);
    ptrdiff_t end = VB_MAX(VB_MIN(input->count - start, size), first);
    int32_t perfect = 0;
    if (first < end) {
        const float *llr = input->llr + (start + first);
        float scale = TYPICAL_VALUE / typical_magnitude(llr, end - first, 17);
        perfect = v->kernels.quantise(llr, end - first, scale, row + first);
    }
    for (ptrdiff_t i = 0; i < first; i++)
        row[i] = (int16_t)(input->zeros_before * v->zeros[i]);
    for (ptrdiff_t i = end; i < size; i++)
        row[i] = (int16_t)(input->zeros_after * v->zeros[i]);
    ptrdiff_t certain = input->zeros_before * first + input->zeros_after * (size - end);
    return perfect + VB_VITERBI_VALUE_MAX * (int32_t)certain;
}

static void spread_over_lanes(vb_viterbi *v) {
    for (ptrdiff_t i = 0; i < v->window_values; i++) {
        int16_t *lanes = v->trellis.values[v->slots[i]].lane;
        for (int l = 0; l < LANES; l++)
            lanes[l] = v->rows[l * v->window_values + i];
    }
}

/* A state is the last K - 1 input bits, the newest on top. */
static void trace_back(const vb_viterbi *v, uint32_t *states, int segments, uint8_t *bytes) {
    const vb_trellis *trellis = &v->trellis;
    uint32_t mask = (uint32_t)trellis->states - 1;
    size_t size = v->shape.segment_bytes, memory = (size_t)__builtin_popcount(mask);
    for (size_t step = trellis->steps; step-- > v->margin_steps + memory;) {
        const uint32_t *decisions = trellis->decisions + step * trellis->states;
        for (int l = 0; l < LANES; l++)
            states[l] = states[l] << 1 | (decisions[states[l] & mask] >> l & 1);
        size_t index = step - memory - v->margin_steps; /* of the bit just found */
        if (index % 8 != 0 || index / 8 >= size)
            continue;
        for (int l = 0; l < segments; l++) /* the products reverse the low byte */
            bytes[(size_t)l * size + index / 8] =
                (uint8_t)(((states[l] & 0xFF) * UINT64_C(0x80200802) & 0x0884422110) *
                              0x0101010101 >>
                          32);
    }
}

void vb_viterbi_decode(vb_viterbi *viterbi, const vb_viterbi_input *input, ptrdiff_t start,
                       int segments, uint8_t *bytes, float *misfits) {
    vb_trellis *trellis = &viterbi->trellis;
    int32_t perfect[LANES];
    start -= viterbi->shape.margin_values;
    for (int l = 0; l < segments; l++, start += viterbi->shape.segment_values)
        perfect[l] = load_window(viterbi, input, start, viterbi->rows + l * viterbi->window_values);
    spread_over_lanes(viterbi);
    memset(trellis->metrics[0], 0, trellis->states * sizeof(vb_lanes));
    memset(trellis->removed, 0, sizeof trellis->removed);
    viterbi->kernels.forward(trellis);

    const vb_lanes *last = trellis->metrics[trellis->steps % 2];
    uint32_t best[LANES] = {0};
    for (int l = 0; l < segments; l++) {
        for (uint32_t state = 1; state < trellis->states; state++)
            if (last[state].lane[l] > last[best[l]].lane[l])
                best[l] = state;
        int32_t metric = trellis->removed[l] + last[best[l]].lane[l];
        misfits[l] = (float)(perfect[l] - metric) / (2 * TYPICAL_VALUE);
    }
    if (bytes)
        trace_back(viterbi, best, segments, bytes);
}
