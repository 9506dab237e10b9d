#include "link/receiver.h"

#include <math.h>
#include <stdlib.h>

#include "link/marker.h"
#include "link/mode.h"
#include "link/view.h"

enum {
    HOP = 64, /* samples between decisions */
    CANDIDATES_MAX = 16,
    LOOK_BACK = 4,             /* frames before a newly found one that are tried with its help */
    MISS_GRACE_SAMPLES = 1200, /* time for a frame that slipped to turn up */
    LOCK_HOLD_SAMPLES = 32000, /* how long frames are awaited on the old grid */
};

typedef struct search_lane {
    const vb_plan *plan;
    vb_tracker *tracker; /* made when first needed */
    vb_marker marker;
    int pilot_offset;
} search_lane;

typedef struct candidate {
    search_lane *lane;
    int64_t start;
} candidate;

struct vb_receiver {
    vb_tape tape;
    search_lane lanes[VB_RECEIVER_PLANS_MAX];
    int lane_count;
    candidate candidates[CANDIDATES_MAX];
    int candidate_count;
    search_lane *locked;
    bool searching;
    bool after_end;    /* the transmission said that it was over */
    int step;          /* the next frame to try, counted from the anchor */
    int missed;        /* frames since the anchor that have been announced as missed */
    double done_until; /* the end of the latest good frame */
    vb_link_listener *listener;
    void *context;
    vb_pool pool;
};

static bool set_up_lane(vb_receiver *r, search_lane *lane, const vb_plan *plan) {
    const vb_layout *layout = &plan->layout;
    float *sound = vb_pool_alloc(&r->pool, (size_t)layout->samples, sizeof *sound);
    if (!sound)
        return false;
    vb_layout_render(layout, layout->mask, 1, sound);
    lane->plan = plan;
    lane->pilot_offset = layout->pilot_slot * plan->book->symbol_samples;
    vb_marker_init(&lane->marker, sound + lane->pilot_offset,
                   layout->shape.pilots * plan->book->symbol_samples);
    return true;
}

vb_status vb_receiver_create(vb_receiver **receiver, vb_plan *const *plans, int plan_count,
                             vb_link_listener *listener, void *context, vb_why *why) {
    vb_receiver *r = *receiver = calloc(1, sizeof *r);
    if (!r)
        return VB_FAIL_MEMORY(why);
    *r = (vb_receiver){
        .searching = true, .done_until = -INFINITY, .listener = listener, .context = context};
    bool ready = vb_tape_init(&r->tape, &r->pool);
    for (; ready && r->lane_count < plan_count; r->lane_count++)
        ready = set_up_lane(r, &r->lanes[r->lane_count], plans[r->lane_count]);
    if (ready)
        return VB_OK;
    vb_receiver_destroy(r);
    *receiver = NULL;
    return VB_FAIL_MEMORY(why);
}

void vb_receiver_destroy(vb_receiver *receiver) {
    if (!receiver)
        return;
    for (int i = 0; i < receiver->lane_count; i++)
        vb_tracker_destroy(receiver->lanes[i].tracker);
    vb_pool_free(&receiver->pool);
    free(receiver);
}

static int frame_samples(const search_lane *lane) {
    return lane->plan->layout.samples;
}

static void tell(vb_receiver *r, vb_link_event_kind kind, double start,
                 const vb_reception *reception) {
    r->listener(r->context,
                &(vb_link_event){kind, r->locked->plan, start / VB_LINK_RATE_HZ,
                                 (double)frame_samples(r->locked) / VB_LINK_RATE_HZ, reception});
}

static void unlock(vb_receiver *r) {
    if (r->locked)
        tell(r, VB_LINK_UNLOCK, r->done_until, NULL);
    r->locked = NULL;
}

static void drop_candidate(vb_receiver *r, int index) {
    for (r->candidate_count--; index < r->candidate_count; index++)
        r->candidates[index] = r->candidates[index + 1];
}

/* A sender may break off an idle frame to start another, so the search resumes from this frame's
 * pilot and not from its end; after an idle frame it does so at once. */
static void deliver(vb_receiver *r, const vb_reception *reception) {
    const vb_frame *frame = &reception->frame;
    tell(r, VB_LINK_FRAME, reception->start, reception);
    r->done_until = reception->start + frame_samples(r->locked);
    r->step = 1;
    r->missed = 0;
    r->after_end = frame->is_end;
    r->searching = vb_frame_is_idle(frame) || frame->is_end;
    r->candidate_count = 0;
    int64_t resume = (int64_t)reception->start + r->locked->pilot_offset + r->locked->marker.length;
    for (int i = 0; i < r->lane_count; i++)
        vb_marker_seek(&r->lanes[i].marker, resume);
}

/* The frames before frames[0] may have failed only for want of what it taught. Adds those that now
 * pass, latest first, and returns the total. */
static int look_back(vb_receiver *r, search_lane *lane, vb_reception frames[LOOK_BACK + 1]) {
    int count = 1;
    for (int step = -1; step >= -LOOK_BACK; step--) {
        const vb_frame *earliest = &frames[count - 1].frame;
        if (vb_tracker_start(lane->tracker, step) + frame_samples(lane) / 4.0 <
                VB_MAX(r->done_until, 0) ||
            (earliest->counter == 0 && earliest->kind != VB_FRAME_PACKETS))
            break;
        count += vb_tracker_follow(lane->tracker, &r->tape, step, &frames[count]);
    }
    return count;
}

static void lock(vb_receiver *r, search_lane *lane, const vb_reception *found) {
    vb_reception frames[LOOK_BACK + 1] = {*found};
    int count = look_back(r, lane, frames);
    if (r->locked != lane || r->after_end ||
        frames[count - 1].start > r->done_until + frame_samples(lane) / 2.0) {
        unlock(r);
        r->locked = lane;
        tell(r, VB_LINK_LOCK, frames[count - 1].start, found);
    }
    while (count)
        deliver(r, &frames[--count]);
}

static bool has_arrived(const vb_receiver *r, const search_lane *lane, double start, int spare) {
    return start + frame_samples(lane) * 1.001 + VB_VIEW_REACH + spare <= (double)r->tape.end;
}

static void follow(vb_receiver *r) {
    while (r->locked &&
           has_arrived(r, r->locked, vb_tracker_start(r->locked->tracker, r->step), 0)) {
        vb_reception frames[LOOK_BACK + 1];
        if (vb_tracker_follow(r->locked->tracker, &r->tape, r->step, frames)) {
            for (int count = look_back(r, r->locked, frames); count;)
                deliver(r, &frames[--count]);
            continue;
        }
        r->searching = true;
        if (r->after_end || r->step++ * frame_samples(r->locked) > LOCK_HOLD_SAMPLES)
            unlock(r);
    }
}

static void search(vb_receiver *r) {
    for (search_lane *lane = r->lanes; r->searching && lane < r->lanes + r->lane_count; lane++)
        for (int64_t pilot; vb_marker_find(&lane->marker, &r->tape, &pilot);)
            if (r->candidate_count < CANDIDATES_MAX)
                r->candidates[r->candidate_count++] = (candidate){lane, pilot - lane->pilot_offset};
}

/* A candidate waits a little longer than a followed frame, which knows more and should go first. */
static vb_status try_candidates(vb_receiver *r, vb_why *why) {
    for (int i = 0; i < r->candidate_count; i++) {
        candidate next = r->candidates[i];
        if (!has_arrived(r, next.lane, (double)next.start, r->locked ? HOP : 0))
            continue;
        drop_candidate(r, i--);
        if (!next.lane->tracker)
            VB_TRY(vb_tracker_create(&next.lane->tracker, next.lane->plan, why));
        vb_reception reception;
        if (vb_tracker_acquire(next.lane->tracker, &r->tape, next.start, &reception))
            lock(r, next.lane, &reception);
    }
    return VB_OK;
}

static void announce_miss(vb_receiver *r) {
    if (!r->locked || r->missed + 1 >= r->step)
        return;
    double start = vb_tracker_start(r->locked->tracker, r->missed + 1);
    if (!has_arrived(r, r->locked, start, MISS_GRACE_SAMPLES))
        return;
    /* A frame that starts inside this one means that it was only late. */
    for (const candidate *c = r->candidates; c < r->candidates + r->candidate_count; c++)
        if (c->lane == r->locked && (double)c->start < start + 0.9 * frame_samples(r->locked))
            return;
    r->missed++;
    tell(r, VB_LINK_MISS, start, NULL);
}

/* NULL is the silence after the recording, in which no frame is missed. */
vb_status vb_receiver_push(vb_receiver *receiver, const float *samples, size_t count, vb_why *why) {
    vb_receiver *r = receiver;
    for (size_t done = 0, run; done < count; done += run) {
        run = VB_MIN(count - done, (size_t)(HOP - r->tape.end % HOP));
        vb_tape_append(&r->tape, samples ? samples + done : NULL, run);
        if (r->tape.end % HOP)
            break;
        follow(r);
        search(r);
        VB_TRY(try_candidates(r, why));
        if (samples)
            announce_miss(r);
    }
    return VB_OK;
}

vb_status vb_receiver_finish(vb_receiver *receiver, vb_why *why) {
    VB_TRY(vb_receiver_push(receiver, NULL, VB_LAYOUT_SAMPLES_MAX / 4, why));
    unlock(receiver);
    return VB_OK;
}
