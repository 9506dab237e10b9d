/* A Bluetooth headset's wide-band link, on libsbc. */
#include "channel/catalogue.h"
#include "channel/framed.h"
#include "dsp/pcm.h"

#ifdef HAVE_SBC
#include <sbc/sbc.h>

enum {
    FRAME_SAMPLES = 120,
    PACKET_SIZE = 57,
    FILTER_DELAY = 73
};

typedef struct msbc {
    vb_framed framed;
    sbc_t encoder, decoder;
} msbc;

static void code(vb_framed *framed, int16_t *frame) {
    msbc *self = (msbc *)framed;
    uint8_t packet[PACKET_SIZE];
    ssize_t packet_size;
    size_t frame_size = FRAME_SAMPLES * sizeof *frame;
    sbc_encode(&self->encoder, frame, frame_size, packet, sizeof packet, &packet_size);
    sbc_decode(&self->decoder, packet, sizeof packet, frame, frame_size, &frame_size);
}

static vb_status init(vb_stage *stage, const double *values, vb_why *why) {
    msbc *self = (msbc *)stage;
    (void)values;
    vb_framed_start(stage, FRAME_SAMPLES, FILTER_DELAY, code);
    if (sbc_init_msbc(&self->encoder, 0) != 0 || sbc_init_msbc(&self->decoder, 0) != 0)
        return VB_FAIL_MEMORY(why);
    return VB_OK;
}

static void release(vb_stage *stage) {
    sbc_finish(&((msbc *)stage)->encoder);
    sbc_finish(&((msbc *)stage)->decoder);
}
#endif

const vb_stage_type vb_stage_msbc = {
    .names = VB_STAGE_NAMES("msbc"),
    .summary = "Bluetooth mSBC",
    .rate = VB_RATE_WIDEBAND,
#ifdef HAVE_SBC
    VB_FRAMED_TYPE(msbc, init, release),
#else
    .missing = "libsbc-dev",
#endif
};
