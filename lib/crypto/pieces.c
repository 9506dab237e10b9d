#include "crypto/pieces.h"

#include <string.h>

vb_piece vb_piece_make(const vb_gf *gf, const uint8_t *seed, size_t seed_size, uint8_t point) {
    vb_piece piece = {.point = point};
    for (size_t i = seed_size; i--;) {
        uint8_t *lane = &piece.value[i % VB_PIECE_BYTES];
        *lane = vb_gf_mul(gf, *lane, point) ^ seed[i];
    }
    return piece;
}

/* Björck and Pereyra's solution of a Vandermonde system: Newton's divided differences, then the
 * change from his basis to powers. */
static void interpolate(const vb_gf *gf, const vb_piece *pieces, int words, uint8_t *seed) {
    uint8_t(*word)[VB_PIECE_BYTES] = (uint8_t(*)[VB_PIECE_BYTES])seed;
    for (int lane = 0; lane < VB_PIECE_BYTES; lane++) {
        for (int i = 0; i < words; i++)
            word[i][lane] = pieces[i].value[lane];
        for (int order = 1; order < words; order++)
            for (int i = words - 1; i >= order; i--)
                word[i][lane] = vb_gf_div(gf, word[i][lane] ^ word[i - 1][lane],
                                          pieces[i].point ^ pieces[i - order].point);
        for (int order = words - 2; order >= 0; order--)
            for (int i = order; i < words - 1; i++)
                word[i][lane] ^= vb_gf_mul(gf, word[i + 1][lane], pieces[order].point);
    }
}

bool vb_pieces_solve(const vb_gf *gf, const vb_piece *pieces, int count, uint8_t *seed,
                     size_t seed_size) {
    int words = (int)(seed_size / VB_PIECE_BYTES);
    if (count <= words)
        return false;
    /* Leaving out the piece after the first words + 1 is leaving out none of them. */
    for (int left_out = words + 1; left_out >= (count > words + 1 ? 0 : words + 1); left_out--) {
        vb_piece chosen[VB_PIECES_USED_MAX] = {0};
        for (int i = 0; i <= words; i++)
            chosen[i] = pieces[i + (i >= left_out)];
        interpolate(gf, chosen, words, seed);
        vb_piece expected = vb_piece_make(gf, seed, seed_size, chosen[words].point);
        if (memcmp(expected.value, chosen[words].value, VB_PIECE_BYTES) == 0)
            return true;
    }
    return false;
}
