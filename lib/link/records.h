/* Packets inside frames. A packet that fits one frame is never split; a larger one is. */
#ifndef VB_LINK_RECORDS_H
#define VB_LINK_RECORDS_H

#include <stddef.h>

#include "link/frame.h"

/* A packet or a piece of one. A lost packet has size 0. */
typedef struct vb_record {
    const uint8_t *bytes;
    size_t size;
    size_t offset, packet_size; /* where the piece belongs */
} vb_record;

/* Puts as much of the packet from *offset on as may go at payload[*used], and advances both.
 * True when the packet is complete; otherwise the frame is to be sent and the call repeated. */
bool vb_record_put(vb_frame *frame, int *used, const uint8_t *packet, size_t size, size_t *offset);

/* The record at payload[*used], which it advances. False after the last. */
bool vb_record_get(const vb_frame *frame, int *used, vb_record *record);

#endif
