#include "fec/rs_hunt.h"

#include <math.h>
#include <string.h>

enum {
    BLOCK_STARTS = 512,    /* symbols that a block tries, at each bit and lane */
    PROMISING_BITS = 12,   /* of excess syndromes, for a place to be worth decoding */
    ACQUIRE_BITS = 28,     /* of evidence, to believe in a new burst */
    GIVE_UP_BITS = 16,     /* of evidence against, to stop following a burst */
    SLIP_BITS = 6,         /* by which a slip must beat staying in step */
    LOOKAHEAD_FRAMES = 16, /* beyond those that may be bridged */
    BORDER_BITS = 16,      /* compared across the end of silence */
};
static const double FOLLOW_BITS = 3.5; /* of evidence, to believe that a burst goes on */

/* Half the weight goes to clean words, an eighth to failures, and the rest to each count. */
double vb_rs_word_evidence(const vb_rs_framer *framer, int errors) {
    if (errors == VB_RS_FAILED)
        return -3;
    int capacity = vb_rs_roots(&framer->format) / 2;
    return framer->evidence[errors] - (errors ? log2(capacity * 8 / 3.0) : 1);
}

bool vb_rs_word_is_constant(const uint8_t *word, int n) {
    return memcmp(word, word + 1, (size_t)n - 1) == 0;
}

/* A marker may have one wrong bit in 16. */
static int marker_evidence(const vb_rs_format *format, const vb_bit_window *window,
                           int64_t position) {
    int64_t start = position - format->header - format->sync_bits;
    if (!format->sync_bits || start < window->first)
        return 0;
    int wrong =
        __builtin_popcountll(vb_bit_window_get(window, start, format->sync_bits) ^ format->sync);
    return wrong <= format->sync_bits / 16 ? format->sync_bits - 6 * wrong : 0;
}

vb_rs_sighting vb_rs_sight(const vb_rs_framer *framer, const vb_bit_window *window,
                           int64_t position, int fill) {
    uint8_t frame[VB_RS_FRAME_MAX], word[VB_RS_LENGTH_MAX];
    int changed[VB_RS_DEPTH_MAX];
    int first = vb_rs_frame_index(framer, 0), last = vb_rs_frame_index(framer, framer->symbols - 1);
    vb_rs_frame_read(framer, window, position, fill, frame);
    uint8_t first_symbol = frame[first], last_symbol = frame[last];
    vb_rs_frame_decode(framer, frame, fill, NULL, changed);

    vb_rs_sighting sighting = {.failed = true, .silent = true};
    sighting.edge = frame[first] != first_symbol || frame[last] != last_symbol;
    for (int index = 0; index < framer->format.depth; index++) {
        bool failed = changed[index] == VB_RS_FAILED;
        sighting.failed &= failed;
        sighting.edge |= failed && framer->format.depth > 1;
        vb_rs_frame_word(framer, frame, index, word);
        if (failed || !vb_rs_word_is_constant(word, framer->format.code.n)) {
            sighting.evidence += vb_rs_word_evidence(framer, changed[index]);
            sighting.silent = false;
        }
    }
    int marker = marker_evidence(&framer->format, window, position);
    if (marker)
        sighting =
            (vb_rs_sighting){.evidence = fmax(sighting.evidence, 0) + marker, .marked = true};
    return sighting;
}

vb_status vb_rs_hunt_open(vb_rs_hunt *hunt, const vb_rs_framer *framer, vb_bit_window *window,
                          vb_why *why) {
    const vb_rs_format *format = &framer->format;
    *hunt = (vb_rs_hunt){
        .framer = framer, .window = window, .next = format->offset, .floor = format->offset};
    vb_rs_scan_init(&hunt->scan, BLOCK_STARTS + format->code.n, VB_RS_STEPS_MAX, &hunt->pool);
    VB_POOL_ARRAY(&hunt->pool, hunt->promising, BLOCK_STARTS * format->depth * format->m);
    if (hunt->pool.failed) {
        vb_rs_hunt_close(hunt);
        return VB_FAIL_MEMORY(why);
    }
    int step = format->reverse ? -format->code.prim : format->code.prim;
    vb_rs_scan_set_run(&hunt->scan, vb_rs_field(framer->rs), step * format->code.fcr, step,
                       VB_MIN(vb_rs_roots(format), VB_RS_STEPS_MAX));
    vb_rs_symbol_map(format, hunt->map);
    return VB_OK;
}

void vb_rs_hunt_close(vb_rs_hunt *hunt) {
    vb_pool_free(&hunt->pool);
}

static int reach_in_frames(const vb_rs_format *format) {
    return format->bridge + LOOKAHEAD_FRAMES;
}

/* How far before the place being tried the window must still hold. */
static int64_t history_bits(const vb_rs_format *format) {
    return (int64_t)(reach_in_frames(format) + format->bridge + 3) * vb_rs_period(format) +
           format->header + format->sync_bits;
}

int64_t vb_rs_hunt_span(const vb_rs_format *format) {
    return 2 * history_bits(format) + (int64_t)2 * BLOCK_STARTS * format->depth * format->m;
}

/* Marks the starts, `step` bits apart from `first`, of words with few errors. */
static void mark_words(vb_rs_hunt *hunt, int first, int step, int starts) {
    const vb_rs_format *format = &hunt->framer->format;
    int n = format->code.n, count = starts + n - 1;
    int least = VB_MIN(hunt->scan.roots, (PROMISING_BITS + format->m - 1) / format->m);
    uint8_t symbols[BLOCK_STARTS + VB_RS_LENGTH_MAX], excess[VB_RS_LANES], lengths[VB_RS_LANES];
    vb_bit_window_symbols(hunt->window, hunt->block_start + first, format->m, step, symbols,
                          (size_t)count);
    if (vb_rs_word_is_constant(symbols, count))
        return;
    for (int i = 0; i < count; i++)
        symbols[i] = hunt->map[symbols[i]];
    vb_rs_scan_sum_columns(&hunt->scan, symbols, count);
    for (int start = 0; start < starts; start += VB_RS_LANES) {
        vb_rs_scan_windows(&hunt->scan, start, n, excess, lengths);
        for (int lane = 0; lane < VB_MIN(VB_RS_LANES, starts - start); lane++)
            if (excess[lane] >= least && !vb_rs_word_is_constant(symbols + start + lane, n))
                hunt->promising[first + (start + lane) * step] = true;
    }
}

/* Marks as much of a block from `start` as has arrived. */
static bool mark_block(vb_rs_hunt *hunt, int64_t start) {
    const vb_rs_format *format = &hunt->framer->format;
    int step = format->depth * format->m, frame_bits = vb_rs_frame_bits(format);
    if (!vb_bit_window_reach(hunt->window, start + frame_bits))
        return false;
    int size = (int)VB_MIN(hunt->window->end - frame_bits - start + 1, BLOCK_STARTS * step);
    hunt->block_start = start;
    hunt->block_end = start + size;
    for (int i = 0; i < size; i++)
        hunt->promising[i] = marker_evidence(format, hunt->window, start + i) > 0;
    for (int first = 0; !format->randomize && first < VB_MIN(step, size); first++)
        mark_words(hunt, first, step, (size - first + step - 1) / step);
    return true;
}

int64_t vb_rs_hunt_promising(vb_rs_hunt *hunt, int64_t from, int64_t limit) {
    for (; from < limit; from = hunt->block_end) {
        if ((from < hunt->block_start || from >= hunt->block_end) && !mark_block(hunt, from))
            return -1;
        const bool *found = memchr(hunt->promising + (from - hunt->block_start), true,
                                   (size_t)(VB_MIN(limit, hunt->block_end) - from));
        if (found)
            return hunt->block_start + (found - hunt->promising);
    }
    return -1;
}

static bool has_frame(vb_rs_hunt *hunt, int64_t position) {
    return position >= hunt->floor &&
           vb_bit_window_reach(hunt->window, position + vb_rs_frame_bits(&hunt->framer->format));
}

/* The best total evidence of the first few frames from `position`. A weak code needs several; for a
 * strong one the second only breaks ties, since a slip may lie between. */
static double burst_evidence(vb_rs_hunt *hunt, int64_t position) {
    const vb_rs_framer *framer = hunt->framer;
    int clean_bits = framer->format.m * (framer->symbols - framer->data_symbols);
    int frames = VB_MIN(2 + 2 * ACQUIRE_BITS / clean_bits, LOOKAHEAD_FRAMES);
    double total = 0, best = 0, later_weight = frames > 2 ? 0.95 : 0.25;
    for (int i = 0; i < frames && has_frame(hunt, position); i++) {
        total += (i ? later_weight : 1) * vb_rs_sight(framer, hunt->window, position, 0).evidence;
        if (total <= 0)
            break;
        best = fmax(best, total);
        position += vb_rs_period(&framer->format);
    }
    return best;
}

/* A cyclic code still decodes a few symbols out of step, with an error for each. Climbs to where
 * the evidence beats `best`, or stays. */
static int64_t climb(vb_rs_hunt *hunt, int64_t position, double best) {
    int m = hunt->framer->format.m, farthest = hunt->framer->symbols / 2;
    int64_t origin = position;
    for (int direction = -1; direction <= 1; direction += 2)
        for (int shift = 1, patience = 4; shift <= farthest && patience--; shift++) {
            double evidence = burst_evidence(hunt, origin + direction * shift * m);
            if (evidence > best) {
                best = evidence;
                position = origin + direction * shift * m;
                patience = 4;
            }
        }
    return position;
}

/* The first burst from `from`, or -1. */
static int64_t acquire(vb_rs_hunt *hunt, int64_t from) {
    const vb_rs_format *format = &hunt->framer->format;
    int frame_bits = vb_rs_frame_bits(format), block = BLOCK_STARTS * format->depth * format->m;
    int64_t chosen = -1;
    double best = ACQUIRE_BITS;
    for (;;) {
        hunt->window->keep = from - history_bits(format);
        int64_t limit = chosen < 0 ? from + block : chosen + frame_bits / 2;
        int64_t position = vb_rs_hunt_promising(hunt, from, limit);
        if (position < 0 && (chosen >= 0 || !has_frame(hunt, limit)))
            return chosen < 0 ? -1 : climb(hunt, chosen, best);
        from = position < 0 ? limit : position + 1;
        double evidence = position < 0 ? 0 : burst_evidence(hunt, position);
        if (evidence > best) {
            best = evidence;
            chosen = position;
        }
    }
}

/* Constant frames are padding, not silence, if they end just where the frame at `position` does. */
static bool ends_silence(vb_rs_hunt *hunt, int64_t position, int direction) {
    const vb_rs_format *format = &hunt->framer->format;
    int64_t border = direction > 0 ? position + vb_rs_frame_bits(format) : position;
    int width = BORDER_BITS / format->m * format->m;
    if (direction > 0 && !vb_bit_window_reach(hunt->window, border + width))
        return hunt->window->end - border < 8;
    if (border - width < hunt->window->first)
        return border == 0;
    return vb_bit_window_get(hunt->window, border - width, width) !=
           vb_bit_window_get(hunt->window, border, width);
}

/* How many frames from `position`, going forward or back, it takes to believe that a burst goes on
 * there; 0 if it does not. `last` describes the last of them. */
static int extension(vb_rs_hunt *hunt, int64_t position, int direction, int most,
                     vb_rs_sighting *last) {
    const vb_rs_format *format = &hunt->framer->format;
    double total = 0;
    for (int frames = 1, failures = 0; frames <= most && has_frame(hunt, position); frames++) {
        *last = vb_rs_sight(hunt->framer, hunt->window, position, 0);
        total += last->evidence;
        failures += last->failed;
        if (total >= FOLLOW_BITS ||
            (last->silent && total == 0 && !failures && ends_silence(hunt, position, direction)))
            return frames;
        if (total < -GIVE_UP_BITS || failures > format->bridge)
            break;
        position += direction * vb_rs_period(format);
    }
    return 0;
}

static bool follow(vb_rs_hunt *hunt, vb_rs_run *run) {
    const vb_rs_format *format = &hunt->framer->format;
    vb_rs_sighting last;
    int frames = extension(hunt, hunt->next, 1, reach_in_frames(format), &last);
    if (!frames ||
        (!hunt->following && !last.marked && burst_evidence(hunt, hunt->next) < ACQUIRE_BITS))
        return false;
    /* After bad frames this may be another burst, which a search will place better. */
    if (frames > 1 && last.evidence > 2 * ACQUIRE_BITS && !last.marked &&
        vb_rs_sight(hunt->framer, hunt->window, hunt->next, 0).failed)
        return false;
    int64_t position = hunt->next + (int64_t)(frames - 1) * vb_rs_period(format);
    *run = (vb_rs_run){hunt->next, frames, hunt->following};
    return !last.edge ||
           climb(hunt, position, burst_evidence(hunt, position) + SLIP_BITS) == position;
}

static bool search(vb_rs_hunt *hunt, vb_rs_run *run) {
    const vb_rs_format *format = &hunt->framer->format;
    int64_t found = acquire(hunt, hunt->floor), period = vb_rs_period(format);
    if (found < 0)
        return false;
    vb_rs_sighting last;
    int back = 0;
    for (int more = 1; more; back += more)
        more =
            extension(hunt, found - (back + 1) * period, -1, reach_in_frames(format) - back, &last);
    int64_t start = found - back * period, hole = start - hunt->next;
    bool bridged =
        hunt->following && hole >= 0 && hole % period == 0 && hole / period <= format->bridge;
    start = bridged ? hunt->next : start;
    *run = (vb_rs_run){start, (int)((found - start) / period) + 1, bridged};
    return true;
}

bool vb_rs_hunt_next(vb_rs_hunt *hunt, vb_rs_run *run) {
    const vb_rs_format *format = &hunt->framer->format;
    hunt->window->keep = hunt->floor - history_bits(format);
    if (!follow(hunt, run) && !search(hunt, run))
        return false;
    hunt->next = run->start + (int64_t)run->frames * vb_rs_period(format);
    /* Bits lost at the end of a frame put the next one early. */
    hunt->floor = hunt->next - format->gap - vb_rs_frame_bits(format) / 4;
    hunt->following = true;
    return true;
}
