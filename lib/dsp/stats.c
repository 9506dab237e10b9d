#include "dsp/stats.h"

#include <math.h>

vb_interval vb_binomial_interval(uint64_t errors, uint64_t total) {
    const double z = 1.959963984540054; /* the normal distribution's 97.5% point */
    if (total == 0)
        return (vb_interval){0, 1};
    double n = (double)total, k = fmin((double)errors, n);
    double centre = (k + z * z / 2) / (n + z * z);
    double reach = z * sqrt(k * (n - k) / n + z * z / 4) / (n + z * z);
    return (vb_interval){errors == 0 ? 0 : centre - reach, errors >= total ? 1 : centre + reach};
}
