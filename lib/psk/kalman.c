#include "psk/kalman.h"

#include <math.h>

#define MEMORY 256.0 /* symbols */
#define JUMP 5.0     /* standard deviations */

/* Scores that lean one way for long mean that the value or the rate has jumped. */
static void widen_after_jump(vb_psk_kalman *filter, double score, double information) {
    filter->recent_score += score - filter->recent_score / MEMORY;
    filter->recent_information += information - filter->recent_information / MEMORY;
    double variance = filter->recent_information / 2;
    if (filter->recent_score * filter->recent_score <= JUMP * JUMP * variance + 1)
        return;
    double error = fmin(fabs(filter->recent_score) / (filter->recent_information + 1), 0.2);
    double rate_error = error / (MEMORY / 4);
    filter->value_variance += error * error;
    filter->rate_variance += rate_error * rate_error;
    filter->recent_score = 0;
}

double vb_psk_kalman_step(vb_psk_kalman *filter, double score, double information,
                          vb_psk_kalman_trace *trace) {
    double shrink = 1 / (1 + filter->value_variance * information);
    if (trace)
        *trace = (vb_psk_kalman_trace){(float)filter->value_variance, (float)filter->covariance,
                                       (float)(score * shrink), (float)(information * shrink)};
    filter->rate_variance -= filter->covariance * filter->covariance * information * shrink;
    filter->value_variance *= shrink;
    filter->covariance *= shrink;
    filter->rate += filter->covariance * score;
    double move = filter->value_variance * score + filter->rate;
    filter->value_variance += 2 * filter->covariance + filter->rate_variance;
    filter->covariance += filter->rate_variance;
    filter->rate_variance += filter->wander;
    widen_after_jump(filter, score, information);
    return move;
}

/* The backward pass of Bryson and Frazier, which inverts no matrix. A step's own score is left out
 * of its correction. */
void vb_psk_kalman_smooth(const vb_psk_kalman_trace *ring, int64_t ring_size, int64_t end,
                          int64_t first, int count, float *corrections) {
    double value_adjoint = 0, rate_adjoint = 0;
    for (int64_t n = end - 1, slot = n % ring_size; n >= first; n--) {
        const vb_psk_kalman_trace *step = &ring[slot];
        slot = (slot ? slot : ring_size) - 1;
        rate_adjoint += value_adjoint;
        double correction = step->value_variance * value_adjoint + step->covariance * rate_adjoint;
        value_adjoint += step->score - step->information * correction;
        if (n - first < count)
            corrections[n - first] = (float)correction;
    }
}
