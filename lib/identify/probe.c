#include "identify/probe.h"

#include <math.h>
#include <string.h>

#include "fec/rs_frame.h"
#include "fec/rs_scan.h"
#include "identify/describe.h"

enum {
    SYMBOLS_MAX = VB_ID_STARTS_MAX + VB_GF_ORDER_MAX,
    KEY_ROOTS = 4, /* columns for each key */
    KEY_SLOT_BITS = 14,
    TALLY_SLOT_BITS = 14,
    EFFORT_PER_START = 600, /* regular data matches everywhere, and is then given up */
    NOISY_BITS = 24,        /* of excess syndromes, for a seed */
    SEED_BITS = 12,         /* by which clean words must outweigh their format's price */
    PRICE_LEAST = 12,
};

/* The clean words of one length and run of roots: a weak code shows only in their number. */
typedef struct tally {
    uint32_t probe, code;
    int64_t position;
    uint64_t contents; /* a bit for each, by hash, so that a repeat is not counted */
    double bits;
} tally;

struct vb_id_prober {
    const vb_id_query *query;
    vb_pool pool;
    vb_id_field field;
    vb_rs_scan few_roots, all_roots;
    int all_roots_poly;
    const vb_id_probe *probe;
    uint32_t serial;
    vb_id_seed seed;
    int shortest, longest; /* word lengths */
    int64_t first;         /* the bit at which `symbols` start */
    int count, starts, effort;
    uint8_t symbols[SYMBOLS_MAX];
    uint16_t changes[SYMBOLS_MAX + 1]; /* between neighbours, before each symbol */
    uint16_t latest[1 << KEY_SLOT_BITS];
    tally tallies[1 << TALLY_SLOT_BITS];
};

vb_id_prober *vb_id_prober_create(const vb_id_query *query) {
    vb_pool pool = {0};
    vb_id_prober *p = vb_pool_alloc(&pool, 1, sizeof *p);
    if (!p)
        return NULL;
    p->query = query;
    vb_rs_scan_init(&p->few_roots, SYMBOLS_MAX, VB_RS_STEPS_MAX, &pool);
    vb_rs_scan_init(&p->all_roots, VB_ID_PAIR_STARTS_MAX + VB_GF_ORDER_MAX, VB_GF_ORDER_MAX + 1,
                    &pool);
    if (pool.failed) {
        vb_pool_free(&pool);
        return NULL;
    }
    p->pool = pool;
    return p;
}

void vb_id_prober_destroy(vb_id_prober *prober) {
    if (prober)
        vb_pool_free(&prober->pool);
}

static int64_t position_of(const vb_id_prober *p, int start) {
    return p->first + (int64_t)start * p->probe->depth * p->field.gf.m;
}

static void offer(vb_id_prober *p, int start, int n, vb_id_run run, double bits) {
    if (bits - PRICE_LEAST <= VB_MAX(p->seed.bits, SEED_BITS))
        return;
    vb_id_seed seed = {p->probe->view->format, 0, p->probe->tactic.method == VB_ID_NOISY};
    seed.format.code.n = n;
    seed.format.depth = p->probe->depth;
    seed.format.offset = position_of(p, start);
    vb_id_set_run(&seed.format, run);
    seed.bits = bits - vb_id_price(&seed.format, &(vb_rs_settings){0});
    if (seed.bits > VB_MAX(p->seed.bits, SEED_BITS))
        p->seed = seed;
}

/* Each further word of a kind adds its bits, less those that say how soon it came. */
static void count_word(vb_id_prober *p, int start, int n, const uint8_t *roots, int count) {
    p->effort += 16 + count * VB_MIN(count, 8);
    vb_id_run run = vb_id_longest_run(&p->field, roots, count);
    int m = p->field.gf.m;
    if (run.count < 2 || run.count >= n || !vb_id_few_strays(p->field.gf.order, count, run.count))
        return;
    uint32_t code = (uint32_t)n << 24 | (uint32_t)(run.first << 16 | run.step << 8 | run.count);
    const uint8_t *word = p->symbols + start;
    uint32_t sample = (uint32_t)(word[0] << 16 | word[n - 2] << 8 | word[n - 1]);
    uint64_t content = UINT64_C(1) << (sample * 0x9e3779b1U >> 26);
    tally *slot = &p->tallies[code * 0x9e3779b1U >> (32 - TALLY_SLOT_BITS)];
    tally fresh = {p->serial, code, position_of(p, start), content, m * run.count};
    if (slot->probe == p->serial && slot->code == code) {
        if (slot->contents & content)
            return;
        double bits_apart = fabs((double)(fresh.position - slot->position)) / p->probe->depth;
        bool in_phase = (fresh.position - slot->position) % m == 0;
        double carried = slot->bits - log2(fmax(in_phase ? bits_apart / m : bits_apart, n)) - 2;
        fresh.bits += fmax(carried, 0);
        fresh.contents |= carried > 0 ? slot->contents : 0;
    }
    *slot = fresh;
    offer(p, start, n, run, fresh.bits);
}

static bool is_exhausted(const vb_id_prober *p) {
    return p->effort > EFFORT_PER_START * (p->starts + 16);
}

static bool is_inside_constant(const vb_id_prober *p, int index) {
    return index >= 2 && index + 2 <= p->count && p->changes[index + 2] == p->changes[index - 1];
}

/* Zeros around a word and rotations of a repeated one match as well, and say nothing new. */
static bool is_worth_a_look(const vb_id_prober *p, int start, int end) {
    const uint8_t *symbols = p->symbols;
    int n = end - start;
    if (n < p->shortest || n > p->longest)
        return false;
    bool rotated = n == p->field.gf.order && start && symbols[start - 1] == symbols[end - 1];
    return symbols[start] && symbols[end - 1] && !rotated &&
           vb_id_is_varied(symbols + start, n, p->field.gf.m);
}

static uint32_t key_at(const vb_id_prober *p, int key, int index) {
    uint32_t value;
    memcpy(&value, p->few_roots.sums + index * VB_RS_STEPS_MAX + key * KEY_ROOTS, sizeof value);
    return value;
}

/* A slot left by an earlier stretch cannot match: an equal key here would have replaced it. */
static void find_by_key(vb_id_prober *p, int key) {
    unsigned longest = (unsigned)p->longest;
    for (int end = 0; end <= p->count; end++) {
        uint32_t value = key_at(p, key, end);
        uint16_t *slot = &p->latest[value * 0x9e3779b1U >> (32 - KEY_SLOT_BITS)];
        int start = *slot;
        *slot = (uint16_t)end;
        if ((unsigned)(end - start - 1) >= longest || key_at(p, key, start) != value ||
            start >= p->starts || !is_worth_a_look(p, start, end))
            continue;
        uint8_t roots[VB_GF_ORDER_MAX];
        int n = end - start;
        count_word(p, start, n, roots, vb_id_roots_of(&p->field, p->symbols + start, n, roots));
        p->effort += 4 * n;
        if (is_exhausted(p))
            return;
    }
}

static int runs_of(const vb_id_query *query, const vb_id_probe *probe, vb_id_run *runs) {
    if (!probe->run)
        return vb_id_usual_runs(probe->view, &query->known, runs);
    runs[0] = *probe->run;
    return 1;
}

/* A key is the first three roots of a run. Wide keys have two, and start a root earlier as well. */
static int set_keys(vb_id_prober *p) {
    vb_id_run runs[VB_ID_RUNS_MAX];
    int exponents[VB_RS_STEPS_MAX], keys = runs_of(p->query, p->probe, runs);
    for (int i = 0; p->probe->tactic.few_roots && i < 2 && keys < VB_ID_RUNS_MAX; i++)
        runs[keys++] = (vb_id_run){runs[i].first - runs[i].step, runs[i].step, 2};
    for (int key = 0; key < keys; key++) {
        int last = VB_MIN(runs[key].count, p->probe->tactic.few_roots ? 2 : 3) - 1;
        for (int j = 0; j < KEY_ROOTS; j++)
            exponents[key * KEY_ROOTS + j] = runs[key].first + VB_MIN(j, last) * runs[key].step;
    }
    vb_rs_scan_set_roots(&p->few_roots, &p->field.gf, exponents, keys * KEY_ROOTS, VB_RS_STEPS_MAX);
    return keys;
}

/* Column c is the root whose element is c + 1, so that the columns which the kernel folds together
 * are unrelated. In the larger fields the spare column repeats one of its own fold. */
static void set_all_roots(vb_id_prober *p) {
    const vb_gf *gf = &p->field.gf;
    if (p->all_roots_poly == gf->poly)
        return;
    int exponents[VB_GF_ORDER_MAX + 1], count = gf->order < 64 ? gf->order : gf->order + 1;
    for (int column = 0; column < count; column++)
        exponents[column] = gf->log[column < gf->order ? column + 1 : column + 1 - 64];
    vb_rs_scan_set_roots(&p->all_roots, gf, exponents, count, (size_t)VB_MAX(count, 64));
    p->all_roots_poly = gf->poly;
}

static int agreeing_roots(const vb_id_prober *p, int start, int end, uint8_t *roots) {
    const vb_rs_scan *scan = &p->all_roots;
    const uint8_t *a = scan->sums + (size_t)start * scan->width;
    const uint8_t *b = scan->sums + (size_t)end * scan->width;
    uint8_t differences[VB_GF_ORDER_MAX + 1];
    int order = p->field.gf.order, count = 0;
    for (size_t column = 0; column < scan->width; column++)
        differences[column] = a[column] ^ b[column];
    for (const uint8_t *zero = differences;
         (zero = memchr(zero, 0, (size_t)(differences + order - zero))); zero++)
        roots[count++] = (uint8_t)p->field.gf.log[zero - differences + 1];
    return count;
}

static void find_pairs(vb_id_prober *p) {
    static const int least_roots[2][VB_GF_BITS_MAX + 1] = {{[3] = 4, 4, 4, 5, 5, 6},
                                                           {[3] = 2, 2, 3, 3, 4, 4}};
    vb_rs_scan *scan = &p->all_roots;
    const vb_gf *gf = &p->field.gf;
    int least = least_roots[p->probe->tactic.few_roots][gf->m] + VB_MAX(64 - gf->order, 0);
    vb_rs_scan_sum(scan, p->symbols, p->count);
    for (int group = 0; group < p->starts && !is_exhausted(p); group += VB_RS_GROUP) {
        if (is_inside_constant(p, group) && is_inside_constant(p, group + VB_RS_GROUP - 1))
            continue;
        uint16_t pairs[VB_RS_GROUP * (VB_GF_ORDER_MAX + VB_RS_GROUP)];
        int last = VB_MIN(p->longest + VB_RS_GROUP - 1, p->count - group);
        int found = scan->kernels->agree(scan->sums + (size_t)group * scan->width, scan->width,
                                         p->shortest, last, least, pairs);
        for (int i = 0; i < found; i++) {
            int start = group + pairs[i] % VB_RS_GROUP, end = group + pairs[i] / VB_RS_GROUP;
            uint8_t roots[VB_GF_ORDER_MAX];
            p->effort += 2;
            if (!is_inside_constant(p, end) && is_worth_a_look(p, start, end))
                count_word(p, start, end - start, roots, agreeing_roots(p, start, end, roots));
        }
    }
}

/* Cuts the run to the probe's steps, flags the lengths to try with it, and returns how many.
 * Inversion adds a constant, which at full length changes the syndrome at 1 alone. */
static int likely_lengths(const vb_id_query *query, const vb_id_probe *probe, vb_id_run *run,
                          bool likely[VB_RS_LENGTH_MAX + 1]) {
    const vb_rs_format *format = &probe->view->format;
    bool given = query->known.given[VB_RS_N];
    int count = 0, order = format->code.n;
    run->count = VB_MIN(run->count, probe->tactic.steps);
    for (int n = 0; n <= VB_RS_LENGTH_MAX; n++)
        likely[n] = given                      ? n == query->known.value[VB_RS_N]
                    : probe->tactic.any_length ? n >= 3 * run->count / 2 && n <= order
                                               : n == order && !format->invert;
    for (const vb_rs_standard *standard = vb_rs_standards; !given && standard->name; standard++) {
        const vb_rs_code *code = &standard->code;
        bool usual_roots = run->first == 1 || run->first == order - 1;
        bool same_field =
            code->poly == format->code.poly || code->poly == vb_id_reciprocal(format->code.poly);
        likely[code->n] |= same_field && !standard->split && code->n < order &&
                           code->n - code->k > 8 && standard->dual == format->dual &&
                           usual_roots == (code->fcr <= 1) && (code->n > 160 || !usual_roots) &&
                           (!standard->depth || standard->depth == probe->depth);
    }
    for (int n = 0; n <= order; n++)
        count += likely[n];
    return count;
}

/* A window with fewer changes than syndromes is near a constant, which is in most codes. The bits
 * of a seed are raised by what a decoder will add when it finds all the errors' places. */
static void find_noisy(vb_id_prober *p, vb_id_run run, const bool *likely) {
    int m = p->field.gf.m, least = (NOISY_BITS + m - 1) / m;
    vb_rs_scan_sum_columns(&p->few_roots, p->symbols, p->count);
    for (int n = p->shortest; n <= p->longest; n++) {
        int starts = likely[n] ? VB_MIN(p->starts, p->count - n + 1) : 0;
        for (int first = 0; first < starts; first += VB_RS_LANES) {
            uint8_t excess[VB_RS_LANES], lengths[VB_RS_LANES], most = 0;
            vb_rs_scan_windows(&p->few_roots, first, n, excess, lengths);
            for (int lane = 0; lane < VB_RS_LANES; lane++)
                most = VB_MAX(most, excess[lane]);
            for (int lane = 0; most >= least && lane < VB_MIN(VB_RS_LANES, starts - first);
                 lane++) {
                int start = first + lane, changes = p->changes[start + n] - p->changes[start + 1];
                run.count = lengths[lane];
                if (excess[lane] >= least && changes >= run.count && run.count < n &&
                    vb_id_is_varied(p->symbols + start, n, m))
                    offer(p, start, n, run, m * excess[lane] + 2 * SEED_BITS);
            }
        }
    }
}

/* False if there is no room for a word. */
static bool load_symbols(vb_id_prober *p, int phase, const uint8_t *map) {
    vb_bit_window window = vb_capture_window(p->query->capture);
    int m = p->field.gf.m, step = m * p->probe->depth;
    p->first = p->probe->first + phase;
    p->starts = p->probe->starts;
    p->count = (int)VB_MIN((window.end - p->first - m + step) / step, p->starts + p->longest - 1);
    p->starts = VB_MIN(p->starts, p->count - p->shortest + 1);
    p->effort = 0;
    if (p->starts < 1)
        return false;
    vb_bit_window_symbols(&window, p->first, m, step, p->symbols, (size_t)p->count);
    for (int i = 0; i < p->count; i++)
        p->symbols[i] = map[p->symbols[i]];
    for (int i = 1; p->probe->tactic.method != VB_ID_KEYED && i < p->count; i++)
        p->changes[i + 1] = (uint16_t)(p->changes[i] + (p->symbols[i] != p->symbols[i - 1]));
    return true;
}

static void probe_noisy(vb_id_prober *p, const uint8_t *map) {
    vb_id_run runs[VB_ID_RUNS_MAX];
    for (int r = 0, count = runs_of(p->query, p->probe, runs); r < count; r++) {
        bool likely[VB_RS_LENGTH_MAX + 1];
        if (!likely_lengths(p->query, p->probe, &runs[r], likely))
            continue;
        vb_rs_scan_set_run(&p->few_roots, &p->field.gf, runs[r].first, runs[r].step, runs[r].count);
        for (int phase = 0; phase < p->field.gf.m && load_symbols(p, phase, map); phase++)
            find_noisy(p, runs[r], likely);
    }
}

vb_id_seed vb_id_run_probe(vb_id_prober *prober, const vb_id_probe *probe) {
    vb_id_prober *p = prober;
    const vb_rs_format *format = &probe->view->format;
    const vb_rs_settings *known = &p->query->known;
    if (p->field.gf.poly != format->code.poly)
        vb_id_field_init(&p->field, format->code.poly);
    p->probe = probe;
    p->serial++;
    p->seed = (vb_id_seed){0};
    p->longest = known->given[VB_RS_N] ? (int)known->value[VB_RS_N] : format->code.n;
    p->shortest = VB_MAX(3, known->given[VB_RS_N] ? p->longest / 2 : 0);
    if (probe->tactic.method == VB_ID_PAIRS && !probe->tactic.any_length)
        p->shortest = p->longest;
    uint8_t map[256];
    vb_rs_symbol_map(format, map);
    if (probe->tactic.method == VB_ID_NOISY) {
        probe_noisy(p, map);
        return p->seed;
    }
    int keys = probe->tactic.method == VB_ID_KEYED ? set_keys(p) : 0;
    if (!keys)
        set_all_roots(p);
    for (int phase = 0; phase < format->m && load_symbols(p, phase, map); phase++) {
        if (keys)
            vb_rs_scan_sum(&p->few_roots, p->symbols, p->count);
        else
            find_pairs(p);
        for (int key = 0; key < keys; key++)
            find_by_key(p, key);
    }
    return p->seed;
}

double vb_id_probe_cost(const vb_id_query *query, const vb_id_probe *probe) {
    const vb_rs_format *format = &probe->view->format;
    vb_id_run runs[VB_ID_RUNS_MAX];
    int count = runs_of(query, probe, runs), order = format->code.n;
    const vb_id_tactic *tactic = &probe->tactic;
    int64_t bits = vb_capture_bits(query->capture) - probe->first;
    double symbols = fmin((double)bits / probe->depth / format->m, probe->starts + order);
    double lengths = fmin(order, symbols - probe->starts / 2.0), each = 0;
    if (tactic->method == VB_ID_KEYED)
        each = (2 + 4 * count) * (tactic->few_roots ? 4 : 1);
    if (tactic->method == VB_ID_PAIRS)
        each = 20 + 0.18 * order + tactic->any_length * lengths * (tactic->few_roots ? 8 : 2.5);
    for (int r = 0; tactic->method == VB_ID_NOISY && r < count; r++) {
        bool likely[VB_RS_LENGTH_MAX + 1];
        int tried = likely_lengths(query, probe, &runs[r], likely), steps = runs[r].count;
        each += tried ? steps * (1.5 + tried * steps * 0.02 * format->m) : 0;
    }
    return 10000 + each * format->m * probe->starts;
}
