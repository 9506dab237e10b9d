#include "psk/frame.h"

#include <math.h>

#include "psk/constellation.h"
#include "psk/pulse.h"

/* Four independent streams of one seed give every known symbol. */
enum {
    SEED = 0x50534B,
    TRAINING_STREAM = 0,
    HEADER_STREAM,
    SCRAMBLER_STREAM,
    MARKER_STREAM,
};

/* The header word has two bits each for the version, the pilot spacing and the bits a symbol. */
enum {
    WORDS = 64,
    VERSION_SHIFT = 4,
    SPACING_SHIFT = 2,
    SPACING_LEAST = 8,
    SPACING_MOST = 64,
};

/* In standard deviations of a word's correlation with noise; a clean header scores 8. */
#define SCORE_PRESENT 3.3F
#define SCORE_LATER_VERSION 4.5F

void vb_psk_scrambler_start(vb_rng *scrambler) {
    vb_rng_seed(scrambler, SEED, SCRAMBLER_STREAM);
}

unsigned vb_psk_scrambler_next(vb_rng *scrambler, int bits) {
    return (unsigned)(vb_rng_next(scrambler) >> (64 - bits));
}

static float complex preamble_point(vb_rng *rng) {
    return vb_psk_point(VB_PSK_PREAMBLE_BITS, vb_psk_scrambler_next(rng, VB_PSK_PREAMBLE_BITS));
}

void vb_psk_training(float complex *symbols, int count) {
    vb_rng rng;
    vb_rng_seed(&rng, SEED, TRAINING_STREAM);
    for (int i = count - 1; i >= 0; i--)
        symbols[i] = preamble_point(&rng);
}

/* The Reed-Muller (32,6) code, as signs on a cover sequence. */
static void spread(unsigned word, float complex *symbols) {
    vb_rng rng;
    vb_rng_seed(&rng, SEED, HEADER_STREAM);
    for (unsigned i = 0; i < VB_PSK_HEADER_SYMBOLS; i++) {
        float complex cover = preamble_point(&rng);
        symbols[i] = __builtin_parity(word & (i | VB_PSK_HEADER_SYMBOLS)) ? -cover : cover;
    }
}

void vb_psk_header(vb_psk_layout layout, float complex *symbols) {
    int doublings = __builtin_ctz((unsigned)layout.pilot_spacing / SPACING_LEAST);
    spread((unsigned)(doublings << SPACING_SHIFT | layout.bits), symbols);
}

vb_status vb_psk_header_read(const float complex *received, vb_psk_layout *layout) {
    float energy = 1e-30F, best_known = 0, best_other = 0;
    for (int i = 0; i < VB_PSK_HEADER_SYMBOLS; i++)
        energy += vb_psk_power(received[i]);
    for (unsigned word = 0; word < WORDS; word++) {
        float complex symbols[VB_PSK_HEADER_SYMBOLS];
        spread(word, symbols);
        float score = 0;
        for (int i = 0; i < VB_PSK_HEADER_SYMBOLS; i++)
            score += vb_psk_along(received[i], symbols[i]);
        score /= sqrtf(energy / 2);
        int bits = (int)(word % (1U << SPACING_SHIFT));
        if (word >> VERSION_SHIFT || !bits) {
            best_other = VB_MAX(best_other, score);
        } else if (score > best_known) {
            best_known = score;
            *layout = (vb_psk_layout){bits, SPACING_LEAST << (word >> SPACING_SHIFT)};
        }
    }
    if (best_other > SCORE_LATER_VERSION && best_other > best_known + 1)
        return VB_ERR_UNSUPPORTED;
    return best_known > SCORE_PRESENT ? VB_OK : VB_ERR_DATA;
}

int vb_psk_marker(vb_psk_layout layout, uint8_t *numbers) {
    int count = layout.pilot_spacing == SPACING_MOST ? VB_PSK_MARKER_MOST / layout.bits : 128;
    vb_rng rng;
    vb_rng_seed(&rng, SEED, MARKER_STREAM);
    for (int i = 0; i < count; i++)
        numbers[i] = (uint8_t)vb_psk_scrambler_next(&rng, layout.bits);
    return count;
}
