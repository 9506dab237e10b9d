/* How the frames of a known code lie in a whole capture. */
#ifndef VB_IDENTIFY_LAYOUT_H
#define VB_IDENTIFY_LAYOUT_H

#include "identify/judge.h"

/* Takes the code and gap from result->format, and fills in the rest of its layout, the marker and
 * the number of bursts. `frames` are some that are known. */
vb_status vb_id_lay_out(const vb_id_query *query, const vb_id_frames *frames, vb_id_result *result);

/* Sets `whole` if the capture ends in part of a frame, due at `position` after so many frames, that
 * is no shortened one. */
vb_status vb_id_check_ending(const vb_capture *capture, int64_t position, int64_t frames,
                             vb_rs_format *format);

#endif
