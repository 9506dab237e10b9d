#include "link/plan.h"

#include <math.h>
#include <stdlib.h>

#include "dsp/bits.h"

/* Offsets in the link section. The frozen set follows, then each line's moments. */
enum {
    AT_VERSION = 0,
    AT_LINES = 1,
    AT_SLOTS = 2,
    AT_PILOTS = 4,
    AT_STRETCH = 6,
    AT_DEPTH = 8,
    HEADER_BYTES = 12,
    FORMAT_VERSION = 1,
};

#define DAMAGED(why) VB_FAIL(why, VB_ERR_FORMAT, "the codebook's link section is malformed")

int vb_plan_code_length(const vb_layout *layout) {
    int length = VB_POLAR_LENGTH_MIN;
    while (length < layout->data_count)
        length *= 2;
    return length;
}

vb_status vb_plan_store(vb_codebook *book, const vb_layout *layout, const uint8_t *frozen,
                        const vb_moments *lines, int line_count, vb_why *why) {
    size_t inputs = (size_t)(book->bits * vb_plan_code_length(layout));
    size_t size = HEADER_BYTES + inputs / 8 + 4 * (size_t)line_count * lines->size;
    uint8_t *bytes = calloc(size, 1);
    if (!bytes)
        return VB_FAIL_MEMORY(why);
    bytes[AT_VERSION] = FORMAT_VERSION;
    bytes[AT_LINES] = (uint8_t)line_count;
    vb_store_le(bytes + AT_SLOTS, 2, (uint64_t)layout->shape.slots);
    vb_store_le(bytes + AT_PILOTS, 2, (uint64_t)layout->shape.pilots);
    vb_store_le(bytes + AT_STRETCH, 2, (uint64_t)layout->shape.stretch);
    vb_store_float(bytes + AT_DEPTH, layout->shape.depth);
    for (size_t i = 0; i < inputs; i++)
        vb_bit_put(bytes + HEADER_BYTES, i, frozen[i]);
    uint8_t *at = bytes + HEADER_BYTES + inputs / 8;
    for (const vb_moments *line = lines; line < lines + line_count; line++) {
        float total = 0;
        for (int s = 0; s < line->symbols; s++)
            total += line->counts[s];
        for (size_t i = 0; i < line->size; i++, at += 4)
            vb_store_float(at, line->counts[i] / total);
    }
    vb_status status = vb_codebook_set_link(book, bytes, size, why);
    free(bytes);
    return status;
}

static vb_status read_code(vb_plan *plan, const uint8_t *bits, vb_why *why) {
    int length = vb_plan_code_length(&plan->layout), levels = plan->book->bits;
    uint8_t frozen[VB_POLAR_LEVELS_MAX * VB_LAYOUT_SLOTS_MAX];
    for (int i = 0; i < levels * length; i++) {
        frozen[i] = (uint8_t)vb_bit_get(bits, (size_t)i);
        if (!frozen[i] && i % length >= plan->layout.data_count)
            return DAMAGED(why);
    }
    VB_TRY(vb_polar_create(&plan->code, length, levels, frozen, why));
    plan->payload_bytes = plan->code->info_bits / 8 - VB_FRAME_OVERHEAD;
    if (plan->code->info_bits % 8 || plan->payload_bytes < VB_FRAME_PAYLOAD_MIN ||
        plan->payload_bytes > VB_FRAME_PAYLOAD_MAX)
        return DAMAGED(why);
    return VB_OK;
}

static vb_status read_lines(vb_plan *plan, const uint8_t *bytes, size_t size, vb_why *why) {
    for (vb_moments *line = plan->lines; line < plan->lines + plan->line_count; line++) {
        if (!vb_moments_init(line, plan->book, VB_PLAN_MARGIN, &plan->pool))
            return VB_FAIL_MEMORY(why);
        if (size != 4 * (size_t)plan->line_count * line->size)
            return DAMAGED(why);
        for (size_t i = 0; i < line->size; i++, bytes += 4) {
            line->counts[i] = vb_load_float(bytes);
            if (!(fabsf(line->counts[i]) <= 1e3F))
                return DAMAGED(why);
        }
    }
    return VB_OK;
}

static vb_status read_plan(vb_plan *plan, vb_why *why) {
    const uint8_t *bytes = plan->book->link.bytes;
    size_t size = plan->book->link.size;
    if (!bytes)
        return VB_FAIL(why, VB_ERR_FORMAT,
                       "the codebook has no plan for the framed link; run cbtrain on it, or use "
                       "--bare");
    if (size < HEADER_BYTES || plan->book->bits > VB_POLAR_LEVELS_MAX)
        return DAMAGED(why);
    if (bytes[AT_VERSION] != FORMAT_VERSION)
        return VB_FAIL(why, VB_ERR_UNSUPPORTED,
                       "link plan version %d is unknown; upgrade voiceband", bytes[AT_VERSION]);
    vb_shape shape = {(int)vb_load_le(bytes + AT_SLOTS, 2), (int)vb_load_le(bytes + AT_PILOTS, 2),
                      (int)vb_load_le(bytes + AT_STRETCH, 2), vb_load_float(bytes + AT_DEPTH)};
    VB_TRY(vb_layout_init(&plan->layout, plan->book, shape, why));
    size_t lines_at =
        HEADER_BYTES + (size_t)(plan->book->bits * vb_plan_code_length(&plan->layout)) / 8;
    plan->line_count = bytes[AT_LINES];
    if (size < lines_at || plan->line_count < 1 || plan->line_count > VB_PLAN_LINES_MAX)
        return DAMAGED(why);
    VB_TRY(read_code(plan, bytes + HEADER_BYTES, why));
    return read_lines(plan, bytes + lines_at, size - lines_at, why);
}

vb_status vb_plan_create(vb_plan **plan, vb_codebook *book, vb_why *why) {
    *plan = calloc(1, sizeof **plan);
    if (!*plan) {
        vb_codebook_destroy(book);
        return VB_FAIL_MEMORY(why);
    }
    (*plan)->book = book;
    vb_status status = read_plan(*plan, why);
    if (status != VB_OK) {
        vb_plan_destroy(*plan);
        *plan = NULL;
    }
    return status;
}

void vb_plan_destroy(vb_plan *plan) {
    if (!plan)
        return;
    vb_polar_destroy(plan->code);
    vb_codebook_destroy(plan->book);
    vb_pool_free(&plan->pool);
    free(plan);
}

double vb_plan_bits_per_second(const vb_plan *plan) {
    return 8.0 * plan->payload_bytes * VB_CODEBOOK_RATE_HZ / plan->layout.samples;
}

void vb_plan_encode(const vb_plan *plan, const vb_frame *frame, uint16_t *symbols) {
    uint8_t bits[VB_FRAME_BYTES_MAX], code[VB_LAYOUT_SLOTS_MAX];
    vb_frame_pack(frame, bits);
    vb_polar_encode(plan->code, bits, code);
    vb_layout_place(&plan->layout, code, symbols);
}

void vb_plan_render(const vb_plan *plan, const vb_frame *frame, float level, float *audio) {
    uint16_t symbols[VB_LAYOUT_SLOTS_MAX];
    vb_plan_encode(plan, frame, symbols);
    vb_layout_render(&plan->layout, symbols, level, audio);
}
