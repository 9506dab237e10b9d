/* A plan makes a codebook into a link: the frame's layout, its polar code, and what its symbols
 * look like after each kind of line. It is kept in the codebook's link section; see
 * voiceband-link(5). */
#ifndef VB_LINK_PLAN_H
#define VB_LINK_PLAN_H

#include "codebook/detector.h"
#include "fec/polar.h"
#include "link/frame.h"
#include "link/layout.h"

enum {
    VB_PLAN_LINES_MAX = 8,
    VB_PLAN_MARGIN = 10, /* of its detectors */
};

typedef struct vb_plan {
    vb_layout layout;
    int payload_bytes;
    vb_polar *code;
    int line_count;
    vb_moments lines[VB_PLAN_LINES_MAX]; /* of equalised symbols; the counts of each sum to 1 */
    vb_codebook *book;
    vb_pool pool;
} vb_plan;

/* Takes over the book, even when it fails. VB_ERR_FORMAT if it has no plan. */
vb_status vb_plan_create(vb_plan **plan, vb_codebook *book, vb_why *why);
void vb_plan_destroy(vb_plan *plan);

/* The plan of an index into vb_modes, which is compiled in. */
vb_status vb_plan_of_mode(vb_plan **plan, int mode, vb_why *why);

/* The polar code's length for a layout: the power of two that holds its data symbols. */
int vb_plan_code_length(const vb_layout *layout);

/* Writes the book's link section. `frozen` is as for vb_polar_create. */
vb_status vb_plan_store(vb_codebook *book, const vb_layout *layout, const uint8_t *frozen,
                        const vb_moments *lines, int line_count, vb_why *why);

double vb_plan_bits_per_second(const vb_plan *plan);

/* The symbol of each slot of a frame, and their sound. */
void vb_plan_encode(const vb_plan *plan, const vb_frame *frame, uint16_t *symbols);
void vb_plan_render(const vb_plan *plan, const vb_frame *frame, float level, float *audio);

#endif
