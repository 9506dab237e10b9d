/* Cyclic redundancy checks, most significant bit first, from all ones, with no final inversion. */
#ifndef VB_FEC_CRC_H
#define VB_FEC_CRC_H

#include <stddef.h>
#include <stdint.h>

typedef enum vb_crc_kind {
    VB_CRC8,  /* polynomial 0x9B: CRC-8/CDMA2000 */
    VB_CRC16, /* 0x1021: CRC-16/IBM-3740, "CCITT-FALSE" */
    VB_CRC24, /* 0x864CFB: the OpenPGP polynomial */
    VB_CRC32, /* 0x04C11DB7: CRC-32/MPEG-2 */
} vb_crc_kind;

/* The width in bits. */
int vb_crc_width(vb_crc_kind kind);

/* The check of the first `bit_count` packed bits. */
uint32_t vb_crc(vb_crc_kind kind, const uint8_t *bytes, size_t bit_count);

/* The check of whatever gave `check`, followed by these bits. All ones is the check of nothing. */
uint32_t vb_crc_continue(vb_crc_kind kind, uint32_t check, const uint8_t *bytes, size_t bit_count);

#endif
