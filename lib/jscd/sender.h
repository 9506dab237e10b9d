/* Encodes a picture, symbols or bytes as a polarjscd stream. */
#ifndef VB_JSCD_SENDER_H
#define VB_JSCD_SENDER_H

#include "jscd/format.h"

enum {
    VB_JSCD_DEFAULT_STEPS = 32, /* from black to white */
    VB_JSCD_DEFAULT_CRC = -1,   /* 24 bits for a picture, none for Huffman symbols, else 16 */
};

typedef struct vb_jscd_sent {
    vb_jscd_settings settings; /* as they went into the header */
    uint64_t frames, units;
    double psnr_db; /* of a picture that arrives whole; infinite if it is exact */
    bool had_colour, had_transparency;
} vb_jscd_sent;

/* Of `wanted`, only source, entropy, length, info_bits, design, crc_bits, interleave and step are
 * read, and step 0 is the default. Arithmetic coding lowers info_bits until it takes as many frames
 * as Huffman coding would: for a picture by trial, for symbols by the prior's expectation. A NULL
 * prior is the built-in one. The symbols of a picture wait in a temporary file. */
vb_status vb_jscd_send(const vb_jscd_settings *wanted, const vb_prior *prior, vb_input *input,
                       vb_output *output, vb_jscd_sent *sent, vb_why *why);

#endif
