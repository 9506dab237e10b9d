/* Between the symbols or bytes of a frame and its information bits. */
#ifndef VB_JSCD_FRAME_H
#define VB_JSCD_FRAME_H

#include "jscd/format.h"

typedef struct vb_jscd_frame {
    uint8_t *symbols; /* or bytes */
    int count;
    int units;         /* that the symbols complete */
    uint64_t position; /* units in earlier frames; only its lowest bits are sent */
    bool padded;       /* the source ended before the frame was full */
} vb_jscd_frame;

/* Packs as many whole units as fit, and lowers `count` to match. Sets `units` and `padded`. `info`
 * has VB_JSCD_INFO_BYTES_MAX bytes. */
void vb_jscd_frame_pack(const vb_jscd_layout *layout, vb_jscd_frame *frame, uint8_t *info);

/* Takes any bits. `symbols` has room for `units_max`, and padding may add to them. */
void vb_jscd_frame_unpack(const vb_jscd_layout *layout, const uint8_t *info, vb_jscd_frame *frame);

/* Whether the CRC holds; true if there is none. A vb_polar_accept, whose context is the layout. */
bool vb_jscd_frame_intact(void *layout, const uint8_t *info);

/* The checksum of a stream after one more frame. It starts at 0. */
uint32_t vb_jscd_checksum(const vb_jscd_layout *layout, uint32_t checksum, const uint8_t *info);

#endif
