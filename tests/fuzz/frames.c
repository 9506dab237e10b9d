/* The framed link's receiver, on a splice of true frames. Each step of the script names a frame in
 * two bytes and then cuts it. Whatever is delivered must have been sent, and must come in order.
 * libFuzzer: -max_len=42 -len_control=0 -use_cmp=0 */
#include <stdlib.h>
#include <string.h>

#include "link/mode.h"
#include "link/receiver.h"
#include "splice.h"

enum {
    STEP_BYTES = 2 + SPLICE_BYTES,
    STEPS_MAX = 7
};

typedef struct ledger {
    vb_frame sent[STEPS_MAX];
    int count;
    bool locked;
    double latest_seconds;
} ledger;

static bool was_sent(const ledger *book, const vb_frame *frame) {
    uint8_t heard[VB_FRAME_BYTES_MAX] = {0};
    vb_frame_pack(frame, heard);
    for (int i = 0; i < book->count; i++) {
        uint8_t sent[VB_FRAME_BYTES_MAX] = {0};
        vb_frame_pack(&book->sent[i], sent);
        if (memcmp(sent, heard, sizeof sent) == 0)
            return true;
    }
    return false;
}

static void check(void *context, const vb_link_event *event) {
    ledger *book = context;
    if (book->locked == (event->kind == VB_LINK_LOCK) || !isfinite(event->start_seconds))
        abort();
    book->locked = event->kind != VB_LINK_UNLOCK;
    if (event->kind != VB_LINK_FRAME)
        return;
    const vb_reception *heard = event->reception;
    if (!was_sent(book, &heard->frame) || event->start_seconds <= book->latest_seconds ||
        !isfinite(heard->power + heard->drift + heard->fidelity + heard->capacity))
        abort();
    book->latest_seconds = event->start_seconds;
}

static vb_frame frame_of(const vb_plan *plan, uint8_t choice) {
    uint8_t payload[VB_FRAME_PAYLOAD_MAX];
    memset(payload, choice, sizeof payload);
    vb_frame frame = vb_frame_of_bytes((vb_frame_kind)(choice % 4), plan->payload_bytes, payload,
                                       choice & 4 ? 0 : plan->payload_bytes);
    frame.is_end = choice & 8;
    frame.counter = choice / 16U;
    return frame;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static vb_plan *plans[VB_MODE_COUNT];
    static float sound[VB_LAYOUT_SAMPLES_MAX], piece[VB_LAYOUT_SAMPLES_MAX];
    for (int mode = 0; mode < VB_MODE_COUNT; mode++)
        if (!plans[mode] && vb_plan_of_mode(&plans[mode], mode, NULL) != VB_OK)
            abort();
    ledger book = {.latest_seconds = -INFINITY};
    vb_receiver *receiver;
    vb_rng rng;
    vb_rng_seed(&rng, 1, 0);
    if (vb_receiver_create(&receiver, plans, VB_MODE_COUNT, check, &book, NULL) != VB_OK)
        abort();
    int mode = 0;
    for (; size >= STEP_BYTES && book.count < STEPS_MAX; bytes += STEP_BYTES, size -= STEP_BYTES) {
        /* Most steps keep the mode, as a call does. */
        if (bytes[0] >= 192)
            mode = bytes[0] % VB_MODE_COUNT;
        vb_frame *frame = &book.sent[book.count++];
        *frame = frame_of(plans[mode], bytes[1]);
        vb_plan_render(plans[mode], frame, VB_CODEBOOK_LEVEL, sound);
        size_t count = splice(sound, (size_t)plans[mode]->layout.samples, bytes + 2, &rng, piece);
        vb_receiver_push(receiver, piece, count, NULL);
    }
    vb_receiver_finish(receiver, NULL);
    vb_receiver_destroy(receiver);
    if (book.locked)
        abort();
    return 0;
}
