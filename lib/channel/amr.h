/* The frame header of RFC 4867's storage format, which the AMR libraries read and write. */
#ifndef VB_CHANNEL_AMR_H
#define VB_CHANNEL_AMR_H

#include <stdint.h>

enum {
    VB_AMR_FRAME_SAMPLES = 160,
    VB_AMR_PACKET_MAX = 64
};

/* Frame types beyond those of the speech rates. */
enum {
    VB_AMR_SID = 8,
    VB_AMRWB_SID = 9,
    VB_AMRWB_SPEECH_LOST = 14,
    VB_AMR_NO_DATA = 15
};

static inline int vb_amr_frame_type(const uint8_t *packet) {
    return packet[0] >> 3 & 15;
}

static inline void vb_amr_set_frame_type(uint8_t *packet, int type) {
    packet[0] = (uint8_t)(type << 3 | 4);
}

#endif
