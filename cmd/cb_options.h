/* Options that the codebook tools share. */
#ifndef VB_CMD_CB_OPTIONS_H
#define VB_CMD_CB_OPTIONS_H

/* clang-format off */

/* For a vb_subcarriers. */
#define VB_SUBCARRIER_OPTIONS(carriers) \
    {0, "low", "HZ", "the lowest subcarrier (300)", \
     .integer = &(carriers).low_hz, .least = 1, .most = 3999}, \
    {0, "high", "HZ", "the highest subcarrier (3400)", \
     .integer = &(carriers).high_hz, .least = 1, .most = 3999}, \
    {0, "spacing", "HZ", "the step between subcarriers (50)", \
     .integer = &(carriers).spacing_hz, .least = 10, .most = 4000}

/* clang-format on */

#endif
