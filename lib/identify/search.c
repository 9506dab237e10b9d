/* Probes look for seeds in stretches spread ever more finely over the capture, each kind within a
 * budget. The best seeds are then examined: a seed is often a word whose data begins with zeros, or
 * has a root by chance, or is several interleaved words taken for one. */
#include "identify/search.h"

#include <stdlib.h>
#include <string.h>

#include "identify/aligned.h"
#include "identify/describe.h"
#include "identify/probe.h"
#include "identify/survey.h"

enum {
    PROBES_MAX = 8192, /* run together */
    SEEDS_EXAMINED = 6,
    DEEP_DELAY = 2,        /* rounds by which interleaving lags, and so gets a quarter as much */
    GLANCE_BITS = 8 << 12, /* to each side of a seed, to see whether it stands alone */
    SURVEY_BITS = 8 << 16, /* and to compare the codes that it suggests */
    SURVEY_FRAMES = 512,
    REFINED_WORDS = 32,
};

typedef enum which_views {
    COMMON = 1,
    OTHER = 2,
    ALL = COMMON | OTHER
} which_views;

static const struct pass {
    vb_id_method method;
    bool wide;
    which_views views;
    int starts;
    int delay;      /* in rounds, each of which doubles the stretches probed */
    double seconds; /* of vb_id_probe_cost */
} passes[] = {
    {VB_ID_KEYED, false, COMMON, 4096, 0, 2.5}, {VB_ID_KEYED, false, OTHER, 2048, 1, 1.5},
    {VB_ID_NOISY, false, COMMON, 512, 2, 1.0},  {VB_ID_PAIRS, false, ALL, 512, 3, 5.0},
    {VB_ID_KEYED, true, ALL, 2048, 4, 0.6},     {VB_ID_NOISY, false, OTHER, 512, 4, 0.6},
    {VB_ID_PAIRS, true, ALL, 512, 5, 1.2},      {VB_ID_NOISY, true, COMMON, 256, 5, 0.8},
};

typedef struct search {
    const vb_id_query *query;
    vb_id_view views[VB_ID_VIEWS_MAX];
    int view_count, least_depth, most_depth;
    vb_id_prober *probers[VB_WORKERS_MAX];
    vb_id_probe probes[PROBES_MAX];
    vb_id_seed seeds[PROBES_MAX];
    int count;
    double spent[VB_COUNT(passes)];
    vb_id_candidate trial, *best;
} search;

static void probe_job(void *context, size_t index, int worker) {
    search *s = context;
    s->seeds[index] = vb_id_run_probe(s->probers[worker], &s->probes[index]);
}

static bool is_same_code(const vb_rs_format *a, const vb_rs_format *b) {
    return memcmp(&a->code, &b->code, sizeof a->code) == 0 && a->depth == b->depth &&
           a->dual == b->dual && a->lsb == b->lsb;
}

/* Runs the waiting probes, and gives the best seeds that differ in their codes. */
static int run_probes(search *s, vb_id_seed best[SEEDS_EXAMINED]) {
    vb_workers_run(s->query->workers, probe_job, s, (size_t)s->count);
    int found = 0;
    for (; found < SEEDS_EXAMINED; found++) {
        best[found] = (vb_id_seed){0};
        for (int i = 0; i < s->count; i++)
            if (s->seeds[i].bits > best[found].bits)
                best[found] = s->seeds[i];
        if (!best[found].bits)
            break;
        for (int i = 0; i < s->count; i++)
            if (is_same_code(&s->seeds[i].format, &best[found].format))
                s->seeds[i].bits = 0;
    }
    s->count = 0;
    return found;
}

/* The codes of the clean words nearby that share roots with `format`. A root of D words interleaved
 * f deep and taken for one gives, to the power f, a root of each. */
static int find_relatives(search *s, const vb_rs_format *format, const vb_bit_window *window,
                          vb_id_seed relatives[SEEDS_EXAMINED]) {
    vb_id_view view = {.format = *format};
    view.format.code.n = (1 << format->m) - 1;
    view.format.gap = 0;
    vb_id_run run = vb_id_run_of(format), runs[VB_RS_DEPTH_MAX + 1];
    run.first += VB_MAX(run.count - 3, 0) / 2 * run.step;
    for (int factor = 1; factor * format->depth <= s->most_depth; factor++) {
        int depth = factor * format->depth;
        runs[factor] = (vb_id_run){run.first * factor, run.step * factor, run.count};
        if (factor > 1 && format->code.n < 3 * factor)
            break;
        for (int64_t first = window->first; first < window->end;
             first += (int64_t)VB_ID_STARTS_MAX * depth * format->m)
            s->probes[s->count++] = (vb_id_probe){
                VB_ID_KEYED, false, &view, &runs[factor], depth, first, VB_ID_STARTS_MAX};
    }
    return run_probes(s, relatives);
}

/* Surveys a format, and keeps it if it explains more than the best so far. */
static vb_status compete(search *s, const vb_rs_format *format, int64_t centre, int64_t radius) {
    s->trial.format = *format;
    VB_TRY(vb_id_survey(s->query, centre, radius, &s->trial));
    const vb_rs_settings nothing = {0};
    if (s->trial.verdict.evidence - vb_id_price(&s->trial.format, &nothing) >
        s->best->verdict.evidence - vb_id_price(&s->best->format, &nothing))
        *s->best = s->trial;
    return VB_OK;
}

/* Data that always begins with zeros makes words look shorter than they are known to be. */
static vb_status lengthen_to_known(search *s, int64_t centre, int64_t radius) {
    const vb_rs_settings *known = &s->query->known;
    vb_rs_format *format = &s->best->format;
    int64_t lacking = known->given[VB_RS_N]   ? known->value[VB_RS_N] - format->code.n
                      : known->given[VB_RS_K] ? known->value[VB_RS_K] - format->code.k
                                              : 0;
    if (lacking <= 0 || format->code.n + lacking >= 1 << format->m)
        return VB_OK;
    format->code.n += (int)lacking;
    format->code.k += (int)lacking;
    return vb_id_survey(s->query, centre, radius, s->best);
}

/* From a format that holds somewhere near `centre` to the best one there. */
static vb_status develop(search *s, vb_rs_format format, int64_t centre) {
    int64_t radius = VB_MIN(SURVEY_BITS, (int64_t)SURVEY_FRAMES * vb_rs_frame_bits(&format));
    radius = VB_MAX(radius, GLANCE_BITS / 2);
    s->best->format = format;
    VB_TRY(vb_id_survey(s->query, centre, radius, s->best));
    vb_id_seed relatives[SEEDS_EXAMINED];
    vb_bit_window window = vb_capture_around(s->query->capture, centre, radius);
    int count = format.randomize ? 0 : find_relatives(s, &format, &window, relatives);
    for (int i = 0; i < count; i++)
        if (!is_same_code(&relatives[i].format, &format) &&
            relatives[i].bits > relatives[0].bits / 4)
            VB_TRY(compete(s, &relatives[i].format, centre, radius));

    s->trial = *s->best;
    VB_TRY(vb_id_refine(s->query, &s->trial, 2 + REFINED_WORDS / s->trial.format.depth));
    format = s->trial.format;
    if (!is_same_code(&format, &s->best->format) || format.invert != s->best->format.invert)
        VB_TRY(compete(s, &format, centre, radius));
    VB_TRY(lengthen_to_known(s, centre, radius));
    return vb_id_surplus(s->query, s->best) >= VB_ID_CLAIM_BITS ? VB_OK : VB_END;
}

static vb_status examine(search *s, const vb_id_seed *seed) {
    vb_id_candidate *trial = &s->trial;
    int64_t centre = seed->format.offset;
    trial->format = seed->format;
    if (seed->noisy) {
        trial->frames.starts[0] = centre;
        trial->frames.count = 1;
        trial->frames.first_word_only = true;
        VB_TRY(vb_id_refine(s->query, trial, 1));
        if (!trial->verdict.distinct)
            return VB_END;
    }
    int64_t frame_bits = vb_rs_frame_bits(&trial->format);
    int64_t radius = VB_MAX(VB_MIN(GLANCE_BITS, 256 * frame_bits), 4 * frame_bits);
    VB_TRY(vb_id_survey(s->query, centre, radius, trial));
    double price = vb_id_price(&trial->format, &(vb_rs_settings){0});
    bool promising = trial->verdict.evidence >= (trial->verdict.distinct > 1 ? 0.5 : 1) * price;
    return promising ? develop(s, trial->format, centre) : VB_END;
}

static vb_status examine_probes(search *s) {
    vb_id_seed seeds[SEEDS_EXAMINED];
    vb_status status = VB_END;
    for (int i = 0, count = run_probes(s, seeds); status == VB_END && i < count; i++)
        status = examine(s, &seeds[i]);
    return status;
}

static bool is_constant(const vb_capture *capture, int64_t first, int64_t bits) {
    size_t byte = (size_t)first / 8, size = VB_MIN((size_t)bits / 8 + 1, capture->size - byte);
    return memcmp(capture->bytes + byte, capture->bytes + byte + 1, size - 1) == 0;
}

/* The stretches in the order 0, 1/2, 1/4, 3/4 and so on. -1 for a number that is not used. */
static int64_t nth_stretch(int64_t number, int64_t stretches) {
    int64_t stretch = 0;
    for (int64_t size = 1; size < stretches; size *= 2, number /= 2)
        stretch = 2 * stretch + number % 2;
    return number == 0 && stretch < stretches ? stretch : -1;
}

/* Queues stretch `number` in each view of a pass. False if no view has that many. */
static bool queue_stretch(search *s, size_t pass_index, int depth, int64_t number) {
    const struct pass *pass = &passes[pass_index];
    const vb_capture *capture = s->query->capture;
    int64_t begin = capture->spacing == 1 ? s->query->known.value[VB_RS_OFFSET] : 0;
    bool exists = false;
    for (int v = 0; v < s->view_count; v++) {
        const vb_id_view *view = &s->views[v];
        int step = depth * view->format.m;
        int64_t bits = (int64_t)pass->starts * step;
        int64_t stretches = (vb_capture_bits(capture) - begin + bits - 1) / bits;
        if (!(pass->views & (view->common ? COMMON : OTHER)) || number >= 2 * stretches ||
            (pass->method == VB_ID_NOISY && view->format.m < 7 && !view->common))
            continue;
        exists = true;
        int64_t stretch = nth_stretch(number, stretches), first = begin + stretch * bits;
        if (stretch < 0 || is_constant(capture, first, bits))
            continue;
        int starts = (int)VB_MIN(pass->starts, (vb_capture_bits(capture) - first) / step + 1);
        vb_id_probe *probe = &s->probes[s->count++];
        *probe = (vb_id_probe){pass->method, pass->wide, view, NULL, depth, first, starts};
        s->spent[pass_index] += 1e-9 * vb_id_probe_cost(s->query, probe);
    }
    return exists;
}

static void show_progress(const search *s) {
    double spent = 0, budget = 0;
    for (size_t i = 0; i < VB_COUNT(passes); i++) {
        spent += VB_MIN(s->spent[i], passes[i].seconds);
        budget += passes[i].seconds;
    }
    if (s->query->progress)
        s->query->progress(spent / budget);
}

/* Round r brings a pass to 2^r stretches at the least depth. Sets *more if it could go on. */
static vb_status run_round(search *s, size_t pass_index, int round, bool *more) {
    for (int depth = s->least_depth; depth <= s->most_depth; depth++) {
        int level = round - passes[pass_index].delay - (depth > s->least_depth ? DEEP_DELAY : 0);
        *more |= level < 0;
        int64_t end = level < 0 ? 0 : INT64_C(1) << level;
        for (int64_t number = end / 2; number < end; number++) {
            if (s->spent[pass_index] >= passes[pass_index].seconds ||
                !queue_stretch(s, pass_index, depth, number))
                break;
            *more = true;
            vb_status status = s->count > PROBES_MAX - VB_ID_VIEWS_MAX ? examine_probes(s) : VB_END;
            if (status != VB_END)
                return status;
        }
    }
    show_progress(s);
    return examine_probes(s);
}

/* Words from bit 0 can be found through more noise than a hunt can follow. */
static vb_status try_aligned(search *s) {
    vb_id_candidate *aligned = malloc(sizeof *aligned);
    vb_status status = aligned ? vb_id_find_aligned(s->query, false, aligned) : VB_ERR_MEMORY;
    if (status == VB_OK) {
        status = develop(s, aligned->format, aligned->frames.starts[0]);
        if (status == VB_END) {
            *s->best = *aligned;
            status = VB_OK;
        }
    }
    free(aligned);
    return status;
}

static vb_status run_search(search *s) {
    vb_status status = vb_id_find_ccsds(s->query, &s->trial);
    if (status == VB_OK)
        status = develop(s, s->trial.format, s->trial.frames.starts[0]);
    for (int round = 0, more = true; status == VB_END && more; round++) {
        bool going = false;
        if (round == DEEP_DELAY + 1 && s->least_depth == 1)
            status = try_aligned(s);
        for (size_t i = 0; status == VB_END && i < VB_COUNT(passes); i++)
            status = run_round(s, i, round, &going);
        more = going;
    }
    return status;
}

vb_status vb_id_search(const vb_id_query *query, vb_id_candidate *candidate) {
    search *s = calloc(1, sizeof *s);
    if (!s)
        return VB_ERR_MEMORY;
    bool has_depth = query->known.given[VB_RS_DEPTH];
    s->query = query;
    s->best = candidate;
    s->view_count = vb_id_views(&query->known, s->views);
    s->least_depth = has_depth ? (int)query->known.value[VB_RS_DEPTH] : 1;
    s->most_depth = has_depth ? s->least_depth : VB_ID_DEPTH_MAX;
    int workers = vb_workers_count(query->workers);
    bool ready = true;
    for (int i = 0; i < workers; i++) {
        s->probers[i] = vb_id_prober_create(query);
        ready &= s->probers[i] != NULL;
    }
    vb_status status = ready ? run_search(s) : VB_ERR_MEMORY;
    for (int i = 0; i < workers; i++)
        vb_id_prober_destroy(s->probers[i]);
    free(s);
    return status;
}
