/* Decodes polarjscd streams, from bits or from soft values, in constant memory. */
#ifndef VB_JSCD_RECEIVER_H
#define VB_JSCD_RECEIVER_H

#include "jscd/canvas.h"
#include "jscd/search.h"

typedef struct vb_jscd_reception {
    vb_jscd_method method;
    const vb_prior *prior; /* NULL for the built-in ones */
    bool soft;
    bool as_png;
    bool dump_frames; /* write each frame's information bits, in whole bytes, and not the source */
    int threads;
    vb_jscd_tile_report *report;
    void *context;
} vb_jscd_reception;

typedef struct vb_jscd_received {
    bool has_header;
    vb_jscd_settings settings;
    uint64_t frames;
    uint64_t lost; /* without a CRC an estimate, from positions that do not follow on */
    uint64_t concealed_tiles;
} vb_jscd_received;

typedef struct vb_jscd_receiver vb_jscd_receiver;

vb_status vb_jscd_receiver_create(vb_jscd_receiver **receiver, const vb_jscd_reception *reception,
                                  vb_input *input, vb_output *output, vb_why *why);
void vb_jscd_receiver_destroy(vb_jscd_receiver *receiver);

/* Decodes one stream. With VB_ERR_DATA, all that could be saved has been written. */
vb_status vb_jscd_receive(vb_jscd_receiver *receiver, vb_jscd_received *received, vb_why *why);

/* Whether the stream ended with its trailer, and enough follows to be another. */
bool vb_jscd_receiver_has_more(vb_jscd_receiver *receiver);

#endif
