/* Finds and decodes the frames of any of several plans in a recording, being told nothing.
 *
 * While frames decode, each is looked for straight after the last. When one fails, the search for
 * every plan's pilot runs as well, from the last good frame on, so a slip, a gap or a new
 * transmission costs no frame that arrived whole. The result does not depend on how the samples are
 * cut into pushes. */
#ifndef VB_LINK_RECEIVER_H
#define VB_LINK_RECEIVER_H

#include "link/tracker.h"

enum {
    VB_RECEIVER_PLANS_MAX = 8
};

typedef enum vb_link_event_kind {
    VB_LINK_LOCK,   /* frames begin; followed by the first of them */
    VB_LINK_FRAME,  /* in the order of their times */
    VB_LINK_MISS,   /* a frame was due and did not come */
    VB_LINK_UNLOCK, /* frames have ceased, since the time given */
} vb_link_event_kind;

typedef struct vb_link_event {
    vb_link_event_kind kind;
    const vb_plan *plan;
    double start_seconds, frame_seconds;
    const vb_reception *reception; /* with a lock or a frame */
} vb_link_event;

typedef void vb_link_listener(void *context, const vb_link_event *event);

typedef struct vb_receiver vb_receiver;

/* Takes VB_RECEIVER_PLANS_MAX plans at most, which must outlive the receiver. */
vb_status vb_receiver_create(vb_receiver **receiver, vb_plan *const *plans, int plan_count,
                             vb_link_listener *listener, void *context, vb_why *why);
void vb_receiver_destroy(vb_receiver *receiver);

/* Takes any number of samples at 8 kHz. */
vb_status vb_receiver_push(vb_receiver *receiver, const float *samples, size_t count, vb_why *why);

/* Ends the recording, and tries the frames that it cut short. */
vb_status vb_receiver_finish(vb_receiver *receiver, vb_why *why);

#endif
