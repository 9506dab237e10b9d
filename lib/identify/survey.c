#include "identify/survey.h"

#include <math.h>

#include "fec/rs_hunt.h"
#include "identify/describe.h"

enum {
    SIGHTINGS_MAX = 96,
    SIGHTING_BITS = 10, /* of evidence, unless a clean frame has less */
    MISSED_MAX = 32,    /* frames between two sightings that are taken to be in step */
    DIVISOR_MAX = 4,
    CCSDS_DEPTH_MAX = 8,
    CCSDS_FRAMES = 16,
};

/* A full-length word is a codeword again a symbol later, if the symbol that it loses comes next. */
static bool is_rotation(const vb_rs_hunt *hunt, int64_t position) {
    const vb_rs_format *format = &hunt->framer->format;
    int64_t before = position - format->m;
    return format->code.n == (1 << format->m) - 1 && !format->sync_bits &&
           before >= hunt->window->first &&
           vb_bit_window_get(hunt->window, before, format->m) ==
               vb_bit_window_get(hunt->window, before + vb_rs_frame_bits(format), format->m);
}

/* The places from `from` on that decode better than any within half a frame. */
static int sight_frames(vb_rs_hunt *hunt, int64_t from, int64_t *places) {
    const vb_rs_format *format = &hunt->framer->format;
    double least = fmin(SIGHTING_BITS, format->depth * vb_rs_word_evidence(hunt->framer, 0));
    double best = 0;
    int count = 0;
    while (count < SIGHTINGS_MAX && (from = vb_rs_hunt_promising(hunt, from, INT64_MAX)) >= 0) {
        double evidence =
            is_rotation(hunt, from) ? 0 : vb_rs_sight(hunt->framer, hunt->window, from, 0).evidence;
        bool near = count && from - places[count - 1] <= vb_rs_frame_bits(format) / 2;
        if (near ? evidence > best : evidence >= least) {
            count += !near;
            places[count - 1] = from;
            best = evidence;
        }
        from++;
    }
    return count;
}

/* The bits that a period saves in saying where each sighting lies, after the one or two before. It
 * costs one to say whether it is in step at all. */
static double period_evidence(const int64_t *places, int count, int64_t period) {
    double bits = -VB_MAX(count - 1, 0);
    for (int i = 1; i < count; i++)
        for (int back = 1; back <= VB_MIN(i, 2); back++) {
            int64_t distance = places[i] - places[i - back], steps = distance / period;
            if (distance % period == 0 && steps <= MISSED_MAX) {
                bits += log2((double)period / (double)steps) - 3 * (back - 1);
                break;
            }
        }
    return bits;
}

static int likeliest_gap(const int64_t *places, int count, int frame_bits) {
    int gap = 0;
    double best = fmax(0, period_evidence(places, count, frame_bits));
    for (int i = 1; i < count; i++)
        for (int divisor = 1; divisor <= DIVISOR_MAX; divisor++) {
            int64_t distance = places[i] - places[i - 1], period = distance / divisor;
            if (distance % divisor || period <= frame_bits || period > VB_RS_GAP_MAX ||
                period == frame_bits + gap)
                continue;
            double bits = period_evidence(places, count, period) - log2((double)period) - 4;
            if (bits > best) {
                best = bits;
                gap = (int)period - frame_bits;
            }
        }
    return gap;
}

static vb_status guess_gap(const vb_rs_framer *framer, vb_bit_window *window, int64_t centre,
                           int *gap) {
    vb_rs_hunt hunt;
    VB_TRY(vb_rs_hunt_open(&hunt, framer, window, NULL));
    int frame_bits = vb_rs_frame_bits(&framer->format);
    int64_t places[SIGHTINGS_MAX], from = centre - (int64_t)MISSED_MAX * frame_bits;
    *gap =
        likeliest_gap(places, sight_frames(&hunt, VB_MAX(from, window->first), places), frame_bits);
    vb_rs_hunt_close(&hunt);
    return VB_OK;
}

/* `steady` gets the number of frames that followed in step, less the number of fresh starts. */
static vb_status collect_frames(vb_rs_framer *framer, int gap, vb_bit_window *window,
                                vb_id_frames *frames, int *steady) {
    vb_rs_format *format = &framer->format;
    vb_rs_hunt hunt;
    format->gap = gap;
    VB_TRY(vb_rs_hunt_open(&hunt, framer, window, NULL));
    int most = VB_ID_WORDS_MAX / format->depth;
    frames->count = *steady = 0;
    frames->first_word_only = false;
    for (vb_rs_run run; frames->count < most && vb_rs_hunt_next(&hunt, &run);) {
        *steady += run.continues ? 1 : -1;
        for (int i = 0; i < run.frames && frames->count < most; i++)
            frames->starts[frames->count++] = run.start + (int64_t)i * vb_rs_period(format);
    }
    vb_rs_hunt_close(&hunt);
    return VB_OK;
}

/* Repeated words are sighted at odd distances too, so a gap must also do better than none. */
static vb_status find_frames(const vb_rs_settings *known, vb_rs_framer *framer,
                             vb_bit_window *window, int64_t centre, vb_id_frames *frames) {
    int gap = (int)known->value[VB_RS_GAP], with, without;
    if (known->given[VB_RS_GAP])
        return collect_frames(framer, gap, window, frames, &with);
    VB_TRY(guess_gap(framer, window, centre, &gap));
    VB_TRY(collect_frames(framer, 0, window, frames, &without));
    if (gap)
        VB_TRY(collect_frames(framer, gap, window, frames, &with));
    return gap && with <= without ? collect_frames(framer, 0, window, frames, &without) : VB_OK;
}

vb_status vb_id_survey(const vb_id_query *query, int64_t centre, int64_t radius,
                       vb_id_candidate *candidate) {
    vb_bit_window window = vb_capture_around(query->capture, centre, radius);
    vb_rs_framer framer;
    candidate->format.offset = window.first;
    VB_TRY(vb_rs_framer_open(&framer, &candidate->format, NULL));
    vb_status status = find_frames(&query->known, &framer, &window, centre, &candidate->frames);
    candidate->format.gap = framer.format.gap;
    vb_rs_framer_close(&framer);
    VB_TRY(status);
    return vb_id_judge(query->capture, &candidate->format, &candidate->frames, VB_ID_WORDS_MAX, 0,
                       &candidate->verdict);
}

/* The frames that follow markers of the first polarity met. Returns that marker. */
static uint32_t find_markers(const vb_capture *capture, vb_id_frames *frames) {
    uint32_t marker = 0;
    uint64_t recent = 0;
    frames->count = 0;
    frames->first_word_only = false;
    for (size_t i = 0; i < capture->size && frames->count < CCSDS_FRAMES; i++) {
        recent = recent << 8 | capture->bytes[i];
        for (int spare = 7; spare >= 0; spare--) {
            uint32_t bits = (uint32_t)(recent >> spare);
            if ((bits == VB_ID_CCSDS_MARKER || ~bits == VB_ID_CCSDS_MARKER) &&
                (!marker || bits == marker)) {
                marker = bits;
                frames->starts[frames->count++] = 8 * (int64_t)i + 8 - spare;
            }
        }
    }
    return marker;
}

/* Tries both bases and the randomiser on one shape of frame. */
static vb_status try_ccsds(const vb_id_query *query, vb_rs_format format, vb_id_candidate *best) {
    for (int variant = 0; variant < 4; variant++) {
        vb_id_verdict verdict;
        format.dual = variant & 1;
        format.randomize = variant & 2;
        if (!vb_id_allows(&query->known, VB_RS_RANDOMIZE, format.randomize) ||
            !vb_id_allows(&query->known, VB_RS_INVERT, format.invert) ||
            isinf(vb_id_price(&format, &query->known)))
            continue;
        VB_TRY(vb_id_judge(query->capture, &format, &best->frames, CCSDS_FRAMES, 0, &verdict));
        if (verdict.evidence > (format.randomize ? 1.25 : 1) * best->verdict.evidence) {
            best->format = format;
            best->verdict = verdict;
        }
    }
    return VB_OK;
}

vb_status vb_id_find_ccsds(const vb_id_query *query, vb_id_candidate *candidate) {
    const vb_id_frames *frames = &candidate->frames;
    uint32_t marker = find_markers(query->capture, &candidate->frames);
    int64_t bytes = INT64_MAX;
    for (int i = 1; i < frames->count; i++)
        bytes = VB_MIN(bytes, (frames->starts[i] - frames->starts[i - 1] - 32) / 8);
    vb_rs_format format = {.m = 8,
                           .invert = marker != VB_ID_CCSDS_MARKER,
                           .bridge = VB_RS_BRIDGE_DEFAULT,
                           .gap = 32,
                           .sync = marker,
                           .sync_bits = 32};
    candidate->verdict = (vb_id_verdict){0};
    for (const vb_rs_standard *standard = vb_rs_standards; marker && standard->name; standard++)
        for (format.depth = 1; standard->dual && format.depth <= CCSDS_DEPTH_MAX; format.depth++) {
            int shortening = (int)VB_MAX(standard->code.n - bytes / format.depth, 0);
            format.code = standard->code;
            format.code.n -= shortening;
            format.code.k -= shortening;
            if (format.code.k > 0)
                VB_TRY(try_ccsds(query, format, candidate));
        }
    bool found = candidate->verdict.distinct && vb_id_surplus(query, candidate) >= VB_ID_CLAIM_BITS;
    return found ? VB_OK : VB_END;
}
