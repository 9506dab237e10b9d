#include "jscd/search.h"

#include <math.h>
#include <string.h>

#include "jscd/frame.h"

enum {
    FIRST_LIST = 8,
    WIDENING = 4,
    BEAM_NATS = 16,
    SAFE_MARGIN_NATS = 9,
};

/* A state is a context and an inner node of the Huffman tree. State 0 starts a frame. */
static int state_of(int context, int node) {
    return (context + 1) % VB_CONTEXTS * VB_HUFFMAN_NODES + node;
}

static void add_context(vb_polar_source *source, const vb_jscd_layout *layout, int context,
                        double alpha) {
    double below[VB_HUFFMAN_NODES] = {0};
    for (int node = VB_HUFFMAN_NODES - 1; node >= 0; node--) {
        int state = state_of(context, node);
        double mass[2];
        for (int bit = 0; bit < 2; bit++) {
            int child = layout->huffman.child[node][bit];
            mass[bit] = child < 0 ? layout->model.frequency[context][~child] : below[child];
            source->next[state][bit] =
                (uint8_t)(child < 0 ? state_of(~child, 0) : state_of(context, child));
        }
        below[node] = mass[0] + mass[1];
        for (int bit = 0; bit < 2; bit++)
            source->cost[state][bit] = (float)(alpha * log(below[node] / mass[bit]));
        source->ends_symbol[state] = node == 0;
    }
}

void vb_jscd_search_init(vb_jscd_search *search, vb_jscd_layout *layout, vb_jscd_method method) {
    if (!method.list)
        method.list = method.decoder == VB_JSCD_JOINT ? 128 : 32;
    if (layout->settings.source == VB_JSCD_BYTES || layout->settings.entropy != VB_JSCD_HUFFMAN)
        method.decoder = VB_JSCD_SEPARATE;
    if (method.alpha == 0)
        method.alpha = method.decoder == VB_JSCD_TRELLIS ? 1.5 : 1;
    *search =
        (vb_jscd_search){layout, method, {.bits = layout->payload_bits}, .list_max = method.list};
    if (method.decoder == VB_JSCD_SEPARATE)
        return;
    for (int context = 0; context < VB_CONTEXTS; context++)
        add_context(&search->source, layout, context, method.alpha);
    if (method.decoder == VB_JSCD_JOINT || !method.fixed_list)
        search->source.beam = (float)(BEAM_NATS * VB_MAX(method.alpha, 1));
    if (method.decoder == VB_JSCD_TRELLIS) {
        search->source.survivors = method.survivors;
        search->list_max = VB_MAX(method.list, method.survivors * VB_SYMBOLS * VB_HUFFMAN_NODES);
    }
}

/* Tries ever longer lists until the CRC holds or, without one, until the list was not crowded. */
static bool widen(const vb_jscd_search *search, const vb_polar_source *source,
                  vb_polar_decoder *decoder, uint8_t *info, float *metric) {
    bool has_crc = search->layout->settings.crc_bits > 0, is_trellis = source && source->survivors;
    bool widens = !search->method.fixed_list && (has_crc || source);
    int longest = is_trellis ? search->list_max : search->method.list;
    int first = is_trellis && !has_crc ? FIRST_LIST * WIDENING : FIRST_LIST;
    double safe_margin = SAFE_MARGIN_NATS * VB_MAX(search->method.alpha, 1);
    vb_polar_set_source(decoder, source);
    for (int list = widens ? first : longest;; list *= WIDENING) {
        bool intact = vb_polar_decode(decoder, VB_MIN(list, longest), vb_jscd_frame_intact,
                                      search->layout, info, metric);
        if (list >= longest || (has_crc ? intact : vb_polar_margin(decoder) > safe_margin))
            return intact;
    }
}

/* Data may defy the prior, so the search goes on without it when the CRC fails. Without a CRC it
 * does so when random bits would explain the frame better. */
bool vb_jscd_search_run(const vb_jscd_search *search, vb_polar_decoder *decoder, uint8_t *info) {
    vb_jscd_layout *layout = search->layout;
    bool has_crc = layout->settings.crc_bits > 0;
    float joint, plain;
    vb_polar_set_source(decoder, NULL);
    if (has_crc && !search->method.fixed_list &&
        vb_polar_decode(decoder, 1, vb_jscd_frame_intact, layout, info, NULL))
        return true;
    if (!has_crc && search->clean && vb_polar_decode(decoder, 1, NULL, NULL, info, &plain) &&
        plain == 0)
        return true;
    if (search->method.decoder == VB_JSCD_SEPARATE)
        return widen(search, NULL, decoder, info, NULL);

    double random_cost = search->method.alpha * layout->payload_bits * M_LN2;
    if (widen(search, &search->source, decoder, info, &joint) && (has_crc || joint < random_cost))
        return true;
    uint8_t other[VB_JSCD_INFO_BYTES_MAX];
    bool intact = widen(search, NULL, decoder, other, &plain);
    if (intact && (has_crc || plain + random_cost < joint))
        memcpy(info, other, (size_t)(layout->checked_bits + layout->settings.crc_bits + 7) / 8);
    return intact;
}
