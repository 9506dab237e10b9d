#include "stream/soft.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

#include "dsp/bits.h"

/* Converts `count` values and returns how many come before the first that is not finite. */
static size_t convert(const uint8_t *bytes, size_t count, float *llr) {
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    memcpy(llr, bytes, 4 * count);
#else
    for (size_t i = 0; i < count; i++)
        llr[i] = vb_load_float(bytes + 4 * i);
#endif
    /* With no early exit the usual case vectorises. */
    int all_finite = 1;
    for (size_t i = 0; i < count; i++)
        all_finite &= fabsf(llr[i]) <= FLT_MAX;
    size_t good = all_finite ? count : 0;
    while (good < count && isfinite(llr[good]))
        good++;
    return good;
}

vb_status vb_soft_read(vb_input *input, float *llr, size_t room, size_t *count, vb_why *why) {
    *count = 0;
    const char *kind = input->position == 0 ? vb_input_sniff(input) : NULL;
    if (kind)
        return VB_FAIL(why, VB_ERR_FORMAT, "this is %s, not soft values", kind);
    const uint8_t *bytes;
    size_t size = vb_input_peek(input, 4, &bytes);
    if (size < 4) {
        VB_TRY(vb_input_status(input, why));
        return size ? VB_FAIL(why, VB_ERR_DATA, "the last soft value is cut off") : VB_END;
    }
    *count = convert(bytes, VB_MIN(size / 4, room), llr);
    if (*count == 0)
        return VB_FAIL(why, VB_ERR_DATA,
                       "soft value %" PRIu64 " is NaN or infinite; is the input float32?",
                       input->position / 4);
    vb_input_skip(input, 4 * *count);
    return VB_OK;
}

bool vb_soft_write(vb_output *output, const float *llr, size_t count) {
    uint8_t bytes[65536];
    for (size_t done = 0, step; done < count; done += step) {
        step = VB_MIN(count - done, sizeof bytes / 4);
        for (size_t i = 0; i < step; i++)
            vb_store_float(bytes + 4 * i, llr[done + i]);
        vb_output_write(output, bytes, 4 * step);
    }
    return !output->error;
}
