/* Gray-coded BPSK, QPSK and 8PSK, and what a noisy point says about them.
 *
 * Points are numbered anticlockwise. A `key` turns the labels round by that many points, which is
 * how the frame scrambles. */
#ifndef VB_PSK_CONSTELLATION_H
#define VB_PSK_CONSTELLATION_H

#include <complex.h>

enum {
    VB_PSK_BITS_MOST = 3,
    VB_PSK_POINTS_MOST = 1 << VB_PSK_BITS_MOST,
};

/* A received point is `gain` times the sent one, plus complex Gaussian noise of power `noise`. */
typedef struct vb_psk_quality {
    float gain;
    float noise;
} vb_psk_quality;

/* The factor 2 gain / noise that turns Re(received point*) into a log-likelihood. It stops growing
 * at 30 dB, and is 0 for a gain that is not positive. */
float vb_psk_sharpness(vb_psk_quality quality);

/* The point of that number, taken modulo the number of points. */
float complex vb_psk_point(int bits, unsigned number);

/* The number of the point that carries `label` under key 0. */
unsigned vb_psk_number_of(unsigned label);

/* Fills chance[n] with the probability that point key + n was sent, and returns the mean point. */
float complex vb_psk_posterior(int bits, unsigned key, float complex received, float sharpness,
                               float *chance);

/* The exact log-likelihood ratios of the label's bits, first bit first, limited to ±80. */
void vb_psk_llr(int bits, unsigned key, float complex received, float sharpness, float *llr);

#endif
