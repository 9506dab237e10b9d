/* The codebooks of the five modes. The build turns each file in modes/ into a list of bytes. */
#include "link/mode.h"
#include "link/plan.h"

static const uint8_t book_3600[] = {
#include "lib/link/modes/3600.inc"
};
static const uint8_t book_2700[] = {
#include "lib/link/modes/2700.inc"
};
static const uint8_t book_1600[] = {
#include "lib/link/modes/1600.inc"
};
static const uint8_t book_900[] = {
#include "lib/link/modes/900.inc"
};
static const uint8_t book_400[] = {
#include "lib/link/modes/400.inc"
};

static const vb_blob books[VB_MODE_COUNT] = {
    {book_3600, sizeof book_3600}, {book_2700, sizeof book_2700}, {book_1600, sizeof book_1600},
    {book_900, sizeof book_900},   {book_400, sizeof book_400},
};

vb_status vb_plan_of_mode(vb_plan **plan, int mode, vb_why *why) {
    vb_codebook *book;
    *plan = NULL;
    VB_TRY(vb_codebook_parse(&book, books[mode].bytes, books[mode].size, why));
    return vb_plan_create(plan, book, why);
}
