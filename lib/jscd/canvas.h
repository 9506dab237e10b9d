/* Rebuilds a picture from received frames, two strips of tiles at a time. A tile is right up to its
 * first missing pixel, and the rest of it is concealed. */
#ifndef VB_JSCD_CANVAS_H
#define VB_JSCD_CANVAS_H

#include "jscd/frame.h"

/* Told the top left corner of each tile that is concealed. */
typedef void vb_jscd_tile_report(void *context, int x, int y);

typedef struct vb_jscd_canvas vb_jscd_canvas;

/* `report` may be NULL. Nothing is written before the first strip is complete. */
vb_status vb_jscd_canvas_create(vb_jscd_canvas **canvas, const vb_jscd_layout *layout,
                                vb_output *output, bool as_png, vb_jscd_tile_report *report,
                                void *context, vb_why *why);
void vb_jscd_canvas_destroy(vb_jscd_canvas *canvas);

/* False if the frame was of no use: not trusted, or at a position where it cannot be. */
bool vb_jscd_canvas_put(vb_jscd_canvas *canvas, const vb_jscd_frame *frame, bool trusted);

/* Whether the last pixel has come. */
bool vb_jscd_canvas_full(const vb_jscd_canvas *canvas);

/* Writes the rest, with the strips that no frame reached in grey. Gives the concealed tiles. */
vb_status vb_jscd_canvas_end(vb_jscd_canvas *canvas, uint64_t *concealed, vb_why *why);

#endif
