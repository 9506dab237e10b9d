#include "jscd/sequence.h"

#include <string.h>

void vb_jscd_sequence_flush(vb_jscd_sequence *sequence) {
    vb_output_write(sequence->output, sequence->held, sequence->ready);
    memmove(sequence->held, sequence->held + sequence->ready, sequence->guessed);
    sequence->written += sequence->ready;
    sequence->ready = 0;
}

/* Cuts or fills the guesses so that they end `change` units later, and counts them as placed.
 * Returns how many more units would have had to go. */
static size_t place_guesses(vb_jscd_sequence *sequence, int64_t change) {
    int64_t wanted = (int64_t)sequence->guessed + VB_MIN(change, VB_JSCD_SYMBOLS_MAX);
    size_t kept = (size_t)VB_MAX(wanted, 0);
    if (kept > sequence->guessed)
        memset(sequence->held + sequence->ready + sequence->guessed, 0, kept - sequence->guessed);
    sequence->ready += kept;
    sequence->guessed = 0;
    return (size_t)((int64_t)kept - wanted);
}

static uint64_t units_so_far(const vb_jscd_sequence *sequence) {
    return sequence->written + sequence->ready + sequence->guessed;
}

/* The shortest move that gives the position of the sequence the frame's lowest bits. */
static int64_t move_to(const vb_jscd_sequence *sequence, const vb_jscd_frame *frame) {
    uint64_t period = (uint64_t)1 << sequence->layout->position_bits;
    uint64_t ahead = (frame->position - units_so_far(sequence) + period / 2) % period;
    return (int64_t)ahead - (int64_t)(period / 2);
}

void vb_jscd_sequence_put(vb_jscd_sequence *sequence, const vb_jscd_frame *frame, bool trusted) {
    if (sequence->ready + sequence->guessed > VB_JSCD_SYMBOLS_MAX) {
        size_t kept = VB_MIN(sequence->guessed, VB_JSCD_SYMBOLS_MAX);
        sequence->ready += sequence->guessed - kept;
        sequence->guessed = kept;
        vb_jscd_sequence_flush(sequence);
    }
    size_t count = (size_t)frame->count, skipped = 0, length = count;
    if (trusted) {
        skipped = place_guesses(sequence, move_to(sequence, frame));
        skipped = VB_MIN(skipped, count);
        length = count -= skipped;
        sequence->usual_count = frame->count;
    } else if (sequence->layout->count_bits) {
        /* The count of a wrong arithmetic frame is random. */
        length = (size_t)sequence->usual_count;
        count = VB_MIN(count, length);
    }
    uint8_t *end = sequence->held + sequence->ready + sequence->guessed;
    memcpy(end, frame->symbols + skipped, count);
    memset(end + count, 0, length - count);
    *(trusted && !frame->padded ? &sequence->ready : &sequence->guessed) += length;
}

void vb_jscd_sequence_end(vb_jscd_sequence *sequence, const uint64_t *units) {
    vb_jscd_sequence_flush(sequence);
    uint64_t target = units ? VB_MIN(*units, INT64_MAX / 2) : units_so_far(sequence);
    place_guesses(sequence, (int64_t)target - (int64_t)units_so_far(sequence));
    vb_jscd_sequence_flush(sequence);
}
