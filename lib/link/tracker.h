/* Decodes the frames of one plan, and learns the line from each: its filter, its clock and how it
 * bends the symbols. */
#ifndef VB_LINK_TRACKER_H
#define VB_LINK_TRACKER_H

#include "link/plan.h"
#include "link/tape.h"

typedef struct vb_tracker vb_tracker;

/* A decoded frame, and what it showed of the line. */
typedef struct vb_reception {
    vb_frame frame;
    double start;    /* its position on the tape */
    double power;    /* mean square, of full scale */
    double drift;    /* the recording's clock over the sender's, less 1 */
    double fidelity; /* the share of the sent energy that a linear filter recovers */
    double capacity; /* bits a second that its symbols carried */
} vb_reception;

/* `plan` must outlive the tracker. */
vb_status vb_tracker_create(vb_tracker **tracker, const vb_plan *plan, vb_why *why);
void vb_tracker_destroy(vb_tracker *tracker);

/* Tries a frame that may start there, with a filter learnt afresh from its pilot. If that works the
 * frame becomes the anchor; if not, nothing changes. */
bool vb_tracker_acquire(vb_tracker *tracker, const vb_tape *tape, int64_t start,
                        vb_reception *reception);

/* Tries the frame `step` frames after the anchor, or before it. A later one becomes the anchor. */
bool vb_tracker_follow(vb_tracker *tracker, const vb_tape *tape, int step, vb_reception *reception);

/* Where that frame should start. */
double vb_tracker_start(const vb_tracker *tracker, int step);

#endif
