/* The framed link's receiver, on raw 16-bit samples.
 * libFuzzer: -max_len=24000 -use_cmp=0 */
#include <stdlib.h>

#include "dsp/bits.h"
#include "link/mode.h"
#include "link/receiver.h"

static void ignore(void *context, const vb_link_event *event) {
    (void)context;
    (void)event;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static vb_plan *plans[VB_MODE_COUNT];
    for (int mode = 0; mode < VB_MODE_COUNT; mode++)
        if (!plans[mode] && vb_plan_of_mode(&plans[mode], mode, NULL) != VB_OK)
            abort();
    vb_receiver *receiver;
    if (vb_receiver_create(&receiver, plans, VB_MODE_COUNT, ignore, NULL, NULL) != VB_OK)
        abort();
    for (size_t i = 0; i + 1 < size; i += 2) {
        float sample = (float)(int16_t)vb_load_le(bytes + i, 2) / 32768;
        vb_receiver_push(receiver, &sample, 1, NULL);
    }
    vb_receiver_finish(receiver, NULL);
    vb_receiver_destroy(receiver);
    return 0;
}
