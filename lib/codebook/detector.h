/* Fitting a linear detector to received symbols, and scoring with it.
 *
 * `audio` always points at the first sample of the first symbol, and `margin` samples before that
 * symbol and after the last must be readable. */
#ifndef VB_CODEBOOK_DETECTOR_H
#define VB_CODEBOOK_DETECTOR_H

#include "codebook/codebook.h"

enum {
    VB_DETECTOR_MARGIN = 12, /* the default: a wider window gains next to nothing */
    VB_DETECTOR_BLOCK = 8192 /* scores that are best handled together */
};

/* The sums over received windows from which a detector is fitted. */
typedef struct vb_moments {
    int symbols, symbol_samples, margin, window;
    size_t size;    /* floats in the three arrays, which follow one another */
    float *counts;  /* [symbols] */
    float *sums;    /* [symbols][window] */
    float *squares; /* [window][window] */
} vb_moments;

/* False when out of memory. */
bool vb_moments_init(vb_moments *moments, const vb_codebook *book, int margin, vb_pool *pool);
void vb_moments_clear(vb_moments *moments);
void vb_moments_add(vb_moments *moments, const float *audio, const uint16_t *sent, int count);

/* Weighs all that was added so far by `factor`. */
void vb_moments_scale(vb_moments *moments, float factor);

/* moments = keep * moments + more */
void vb_moments_merge(vb_moments *moments, float keep, const vb_moments *more);

/* Writes each symbol's mean, without the margins, to templates[symbols][symbol_samples]. */
void vb_moments_templates(const vb_moments *moments, float *templates);

/* Linear discriminant analysis: each symbol has its own mean, and all share one covariance, which
 * takes in the neighbouring symbols as noise. The detector has the moments' margin. */
vb_status vb_detector_fit(vb_detector *detector, const vb_moments *moments, vb_why *why);

/* The published detector, for one of margin 0: the largest score has the largest cosine. */
void vb_detector_from_templates(vb_detector *detector, const float *templates);

/* Makes that detector for a book's templates, or for its waveforms if it has none. False when out
 * of memory. */
bool vb_detector_init_cosine(vb_detector *detector, const vb_codebook *book, vb_pool *pool);

/* Multiplies every score: how sure the detector is, but not what it decides. */
void vb_detector_scale(vb_detector *detector, float factor);

/* Writes scores[count][symbols]. */
void vb_detector_score(const vb_detector *detector, const float *audio, int count, float *scores);

/* The index of the largest score. */
int vb_detector_decide(const float *scores, int symbols);

/* How a detector did. A zeroed tally is empty. */
typedef struct vb_tally {
    uint64_t symbols, errors, bit_errors;
    double loss;             /* the cross-entropy, summed, in nats */
    double slope, curvature; /* its derivatives by a factor on the scores */
} vb_tally;

/* Judges at most VB_DETECTOR_BLOCK / symbols windows. Writes probabilities[count][symbols], and
 * `decided` unless that is NULL. */
void vb_tally_block(vb_tally *tally, const vb_detector *detector, const float *audio,
                    const uint16_t *sent, int count, float *probabilities, uint16_t *decided);

/* Judges any number. */
void vb_tally_add(vb_tally *tally, const vb_detector *detector, const float *audio,
                  const uint16_t *sent, int count, uint16_t *decided);

void vb_tally_merge(vb_tally *tally, const vb_tally *more);

/* Newton's step towards the factor on the scores with the least loss; from 1/2 to 2. */
float vb_tally_better_scale(const vb_tally *tally);

/* The bits a second that a code across whole symbols can carry with this detector. */
double vb_tally_capacity(const vb_tally *tally, const vb_codebook *book);

#endif
