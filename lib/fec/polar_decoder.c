#include "fec/polar_decoder.h"

#include <string.h>

#include "fec/polar_kernels.h"

enum {
    DEPTHS = 14,        /* nodes have 2^0 to 2^13 bits */
    UNITS_PER_NAT = 32, /* of symbol probabilities */
    COST_MAX = 24 * UNITS_PER_NAT,
};

struct vb_polar_decoder {
    vb_polar_paths paths;
    const vb_polar *code;
    vb_polar_kernels kernels;
    int order; /* log2 of the length */

    /* For each symbol and each value of its first d bits, their probability and its logarithm. */
    float *mass[VB_POLAR_LEVELS_MAX];
    int16_t *log_mass[VB_POLAR_LEVELS_MAX + 1];

    int16_t *llr[DEPTHS];    /* of the current node of each order */
    int16_t *origin[DEPTHS]; /* of the right child of that node */
    int16_t *hard;           /* the decisions of this level, re-encoded as far as they go */
    int16_t *prefix;         /* the bits of each symbol that earlier levels decided */
    int16_t *zeros;
    uint8_t *symbols;
    vb_pool pool;
};

static int lanes_for(int list) {
    int lanes = list == 1 ? 1 : 8;
    while (lanes < list)
        lanes *= 2;
    return lanes;
}

vb_status vb_polar_decoder_create(vb_polar_decoder **decoder, const vb_polar *code, int list_max,
                                  vb_why *why) {
    if (list_max < 1 || list_max > VB_POLAR_LIST_MAX)
        return VB_FAIL(why, VB_ERR_ARGUMENT, "a list holds 1 to %d paths", VB_POLAR_LIST_MAX);
    vb_polar_decoder made = {.code = code, .order = __builtin_ctz((unsigned)code->length)};
    int length = code->length, lanes = lanes_for(list_max);
    vb_polar_kernels_init(&made.kernels, vb_cpu_level());
    for (int bits = 0; bits < code->levels; bits++)
        VB_POOL_ARRAY(&made.pool, made.mass[bits], length << bits);
    for (int bits = 0; bits <= code->levels; bits++)
        VB_POOL_ARRAY(&made.pool, made.log_mass[bits], length << bits);
    for (int order = 0; order <= made.order; order++) {
        VB_POOL_ARRAY(&made.pool, made.llr[order], lanes << order);
        VB_POOL_ARRAY(&made.pool, made.origin[order], lanes);
    }
    VB_POOL_ARRAY(&made.pool, made.hard, length * lanes);
    VB_POOL_ARRAY(&made.pool, made.prefix, length * lanes);
    VB_POOL_ARRAY(&made.pool, made.zeros, VB_MAX(length, lanes));
    VB_POOL_ARRAY(&made.pool, made.symbols, length);
    VB_POOL_ARRAY(&made.pool, *decoder, 1);
    if (made.pool.failed) {
        vb_pool_free(&made.pool);
        *decoder = NULL;
        return VB_FAIL_MEMORY(why);
    }
    **decoder = made;
    return VB_OK;
}

void vb_polar_decoder_destroy(vb_polar_decoder *decoder) {
    if (decoder)
        vb_pool_free(&decoder->pool);
}

/* UNITS_PER_NAT ln(x), plus a constant. The bits of a float are its log2 with straight lines
 * between the powers of two, and a parabola bends those to within 0.006 nat. */
static void logarithms(int16_t *restrict log_mass, const float *restrict mass, int count) {
    for (int i = 0; i < count; i++) {
        int32_t word;
        memcpy(&word, &mass[i], sizeof word);
        float fraction = (float)(word & 0x7FFFFF) * 0x1p-23F;
        float log2 = (float)(word & INT32_MAX) * 0x1p-23F + 0.3466F * fraction * (1 - fraction);
        log_mass[i] = (int16_t)(log2 * (0.693147F * UNITS_PER_NAT));
    }
}

static void add_pairs(float *restrict sums, const float *restrict mass, int count) {
    for (int i = 0; i < count; i++)
        sums[i] = mass[2 * i] + mass[2 * i + 1];
}

void vb_polar_load_symbols(vb_polar_decoder *decoder, const float *probabilities) {
    int length = decoder->code->length;
    const float *mass = probabilities;
    for (int bits = decoder->code->levels; bits > 0; bits--) {
        logarithms(decoder->log_mass[bits], mass, length << bits);
        add_pairs(decoder->mass[bits - 1], mass, length << (bits - 1));
        mass = decoder->mass[bits - 1];
    }
    logarithms(decoder->log_mass[0], mass, length);
}

/* Gives each path the LLRs of a level, and the metric of its likeliest bits there. Min-sum decoding
 * then adds |LLR| for each bit decided otherwise, so the metric is exact when the level ends. */
static void begin_level(vb_polar_decoder *decoder, int level) {
    int lanes = decoder->paths.lanes;
    int32_t *metric = decoder->paths.metric;
    int16_t *llr = decoder->llr[decoder->order];
    for (int lane = 0; lane < lanes; lane++)
        metric[lane] = metric[lane] < VB_POLAR_DEAD ? 0 : VB_POLAR_DEAD;
    for (int i = 0; i < decoder->code->length; i++) {
        const int16_t *row = decoder->log_mass[level + 1] + (i << (level + 1));
        const int16_t *prefix = decoder->prefix + i * lanes;
        int total = decoder->log_mass[0][i];
        for (int lane = 0; lane < lanes; lane++) {
            int zero = VB_MIN(total - row[2 * prefix[lane]], COST_MAX);
            int one = VB_MIN(total - row[2 * prefix[lane] + 1], COST_MAX);
            zero = VB_MAX(zero, 0);
            one = VB_MAX(one, 0);
            llr[i * lanes + lane] = (int16_t)(one - zero);
            metric[lane] += VB_MIN(zero, one);
        }
    }
}

/* Decodes the 2^order inputs from `input` on, whose LLRs are in place. True if paths moved. */
static bool decode_node(vb_polar_decoder *decoder, int order, int input, int16_t *hard,
                        int16_t *origin) {
    const vb_polar_kernels *kernels = &decoder->kernels;
    vb_polar_paths *paths = &decoder->paths;
    const int16_t *llr = decoder->llr[order];
    const int *before = decoder->code->info_before + input;
    int size = 1 << order, info_bits = before[size] - before[0];
    int lanes = paths->lanes, count = lanes << order, half = count / 2;
    if (info_bits == 0) {
        kernels->freeze(paths, hard, llr, count);
        return false;
    }
    if (order == 0)
        return kernels->fork(paths, hard, llr, origin);
    if (info_bits == size && kernels->settle(paths, hard, llr, count))
        return false;

    int16_t *child = decoder->llr[order - 1], *later = decoder->origin[order];
    kernels->left(child, llr, half);
    bool left_moved = decode_node(decoder, order - 1, input, hard, origin);
    kernels->right(child, llr, hard, left_moved ? origin : NULL, lanes, half);
    later = left_moved ? later : origin;
    bool right_moved = decode_node(decoder, order - 1, input + size / 2, hard + half, later);
    kernels->merge(hard, hard + half, right_moved ? later : NULL, lanes, half);
    if (left_moved && right_moved)
        kernels->merge(origin, decoder->zeros, later, lanes, lanes);
    return left_moved || right_moved;
}

static void begin_frame(vb_polar_decoder *decoder, int list) {
    vb_polar_paths *paths = &decoder->paths;
    paths->list = list;
    paths->lanes = lanes_for(list);
    for (int lane = 0; lane < paths->lanes; lane++)
        paths->metric[lane] = lane ? VB_POLAR_DEAD : 0;
    memset(decoder->prefix, 0, (size_t)(paths->lanes << decoder->order) * sizeof(int16_t));
}

static void decode_level(vb_polar_decoder *decoder, int level) {
    _Alignas(64) int16_t origin[VB_POLAR_LIST_MAX];
    int lanes = decoder->paths.lanes, count = lanes << decoder->order;
    int16_t *hard = decoder->hard, *prefix = decoder->prefix;
    begin_level(decoder, level);
    bool moved = decode_node(decoder, decoder->order, level << decoder->order, hard, origin);
    for (int i = 0; i < count; i++) {
        prefix[i] = (int16_t)(2 * prefix[i]);
        hard[i] &= 1;
    }
    decoder->kernels.merge(prefix, hard, moved ? origin : NULL, lanes, count);
}

static int likeliest_lane(const vb_polar_paths *paths) {
    int best = 0;
    for (int lane = 1; lane < paths->list; lane++)
        best = paths->metric[lane] < paths->metric[best] ? lane : best;
    return best;
}

static void read_path(vb_polar_decoder *decoder, int lane, uint8_t *info) {
    int lanes = decoder->paths.lanes, length = decoder->code->length;
    const int16_t *prefix = decoder->prefix + lane;
    uint8_t *symbols = decoder->symbols;
    for (int i = 0; i < length; i++)
        symbols[i] = (uint8_t)prefix[i * lanes];
    vb_polar_extract(decoder->code, symbols, info);
}

bool vb_polar_decode(vb_polar_decoder *decoder, int list, vb_polar_accept *accept, void *context,
                     uint8_t *info, float *metric) {
    vb_polar_paths *paths = &decoder->paths;
    begin_frame(decoder, list);
    for (int level = 0; level < decoder->code->levels; level++)
        decode_level(decoder, level);

    int best = likeliest_lane(paths), lane = best;
    int32_t best_metric = paths->metric[best];
    bool accepted = false;
    for (; paths->metric[lane] < VB_POLAR_DEAD; lane = likeliest_lane(paths)) {
        read_path(decoder, lane, info);
        accepted = !accept || accept(context, info);
        if (accepted)
            break;
        paths->metric[lane] = VB_POLAR_DEAD;
    }
    if (!accepted && list > 1)
        read_path(decoder, best, info);
    if (metric)
        *metric = (float)(accepted ? paths->metric[lane] : best_metric) / UNITS_PER_NAT;
    return accepted;
}

/* With every LLR signed to favour the truth, the truth is the codeword of zeros. */
static void genie_node(vb_polar_decoder *decoder, int order, float *llr) {
    if (order == 0) {
        *llr = (float)decoder->llr[0][0] / UNITS_PER_NAT;
        return;
    }
    int half = 1 << (order - 1);
    int16_t *child = decoder->llr[order - 1];
    decoder->kernels.left(child, decoder->llr[order], half);
    genie_node(decoder, order - 1, llr);
    decoder->kernels.right(child, decoder->llr[order], decoder->zeros, NULL, 1, half);
    genie_node(decoder, order - 1, llr + half);
}

void vb_polar_genie(vb_polar_decoder *decoder, const uint8_t *symbols, float *llr) {
    const vb_polar *code = decoder->code;
    int16_t *channel = decoder->llr[decoder->order];
    begin_frame(decoder, 1);
    for (int level = 0; level < code->levels; level++) {
        begin_level(decoder, level);
        for (int i = 0; i < code->length; i++) {
            decoder->prefix[i] = (int16_t)(symbols[i] >> (code->levels - 1 - level));
            if (decoder->prefix[i] & 1)
                channel[i] = (int16_t)-channel[i];
        }
        genie_node(decoder, decoder->order, llr + level * code->length);
    }
}
