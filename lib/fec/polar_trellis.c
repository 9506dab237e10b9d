#include "fec/polar_trellis.h"

typedef struct branch {
    int32_t metric;
    int16_t parent, hard;
} branch;

/* Adds a branch to the `*count` of a state, which are kept in order and at most `room`. */
static void compete(branch *kept, int *count, int room, branch entrant) {
    if (*count == room && entrant.metric >= kept[room - 1].metric)
        return;
    int at = *count < room ? (*count)++ : room - 1;
    for (; at > 0 && kept[at - 1].metric > entrant.metric; at--)
        kept[at] = kept[at - 1];
    kept[at] = entrant;
}

void vb_polar_trellis_fork(vb_polar_paths *paths, const vb_polar_source *source, int16_t *hard,
                           const int16_t *llr, int16_t *origin) {
    branch ended[VB_POLAR_STATES][VB_POLAR_SURVIVORS_MAX], open[2 * VB_POLAR_LIST_MAX];
    int ended_count[VB_POLAR_STATES] = {0}, open_count = 0;
    for (int16_t parent = 0; parent < paths->list; parent++) {
        for (int bit = 0; bit < 2 && paths->metric[parent] < VB_POLAR_DEAD; bit++) {
            int state = source->next[paths->state[parent]][bit];
            int against = VB_MAX(bit ? llr[parent] : -llr[parent], 0);
            branch next = {paths->metric[parent] + against, parent, (int16_t)-bit};
            if (source->ends_symbol[state])
                compete(ended[state], &ended_count[state], source->survivors, next);
            else
                open[open_count++] = next;
        }
    }
    for (int state = 0; state < VB_POLAR_STATES; state++)
        for (int i = 0; i < ended_count[state]; i++)
            open[open_count++] = ended[state][i];
    for (int lane = 0; lane < paths->lanes; lane++) {
        branch kept = {VB_POLAR_DEAD, 0, 0};
        if (lane < VB_MIN(open_count, paths->list))
            kept = open[open_count - 1 - lane];
        paths->metric[lane] = kept.metric;
        origin[lane] = kept.parent;
        hard[lane] = kept.hard;
    }
}
