/* A Kalman filter and smoother for a value that moves at a nearly constant rate, such as a phase.
 *
 * The caller keeps the value. Each symbol gives a score, the slope of its log-likelihood at that
 * value, and the Fisher information that goes with it. */
#ifndef VB_PSK_KALMAN_H
#define VB_PSK_KALMAN_H

#include <stdint.h>

typedef struct vb_psk_kalman {
    double rate; /* a symbol */
    double value_variance, covariance, rate_variance;
    double wander;                           /* the variance that a symbol adds to the rate */
    double recent_score, recent_information; /* leaky sums */
} vb_psk_kalman;

/* What the smoother needs to know of one step. */
typedef struct vb_psk_kalman_trace {
    float value_variance, covariance, score, information;
} vb_psk_kalman_trace;

/* Returns how far the value moves by the next symbol. `trace` may be NULL. */
double vb_psk_kalman_step(vb_psk_kalman *filter, double score, double information,
                          vb_psk_kalman_trace *trace);

/* Gives what the steps before `end` would add to the values at `count` steps from `first` on.
 * Step n has its trace at ring[n % ring_size]. */
void vb_psk_kalman_smooth(const vb_psk_kalman_trace *ring, int64_t ring_size, int64_t end,
                          int64_t first, int count, float *corrections);

#endif
