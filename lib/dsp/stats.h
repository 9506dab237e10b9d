/* What a count of errors says about the error rate. */
#ifndef VB_DSP_STATS_H
#define VB_DSP_STATS_H

#include <stdint.h>

typedef struct vb_interval {
    double low, high;
} vb_interval;

/* Wilson's 95% score interval for the chance of an error, from `errors` in `total` independent
 * trials. It stays useful with no errors, and is [0, 1] with no trials. */
vb_interval vb_binomial_interval(uint64_t errors, uint64_t total);

#endif
