/* Finds where the frames of a code lie. */
#ifndef VB_IDENTIFY_SURVEY_H
#define VB_IDENTIFY_SURVEY_H

#include "identify/judge.h"

/* Finds the gap of the candidate's format, and its frames within `radius` bits of `centre`, and
 * judges them. */
vb_status vb_id_survey(const vb_id_query *query, int64_t centre, int64_t radius,
                       vb_id_candidate *candidate);

/* The CCSDS codes behind their sync marker, randomised or not. The randomiser hides a shortened or
 * interleaved code from every other search. VB_END if there is no such thing. */
vb_status vb_id_find_ccsds(const vb_id_query *query, vb_id_candidate *candidate);

enum {
    VB_ID_CCSDS_MARKER = 0x1acffc1d
};

#endif
