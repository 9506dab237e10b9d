/* secp256k1 through OpenSSL: reading keys, and Diffie-Hellman on x coordinates alone. */
#ifndef VB_CRYPTO_CURVE_H
#define VB_CRYPTO_CURVE_H

#include "crypto/key.h"

enum {
    VB_CURVE_BYTES = 32
};

/* A private key, or NULL. */
EVP_PKEY *vb_curve_generate(void);

/* One of the two public keys with that x coordinate, which give the same shared secrets. NULL if
 * the curve has no such point. */
EVP_PKEY *vb_curve_from_x(const uint8_t x[VB_CURVE_BYTES]);

bool vb_curve_x(const EVP_PKEY *key, uint8_t x[VB_CURVE_BYTES]);

/* The x coordinate of the private scalar of `own` times the point of `peer`. */
bool vb_curve_agree(EVP_PKEY *own, EVP_PKEY *peer, uint8_t shared[VB_CURVE_BYTES]);

/* Whether the bytes are exactly one ASN.1 sequence. */
bool vb_curve_is_der(const uint8_t *bytes, size_t size);

/* These fill a zeroed key, which the caller clears even after a failure. */
vb_status vb_curve_read_pem(vb_key *key, const char *pem, size_t size, vb_key_unlock *unlock,
                            vb_why *why);
vb_status vb_curve_read_der(vb_key *key, const uint8_t *bytes, size_t size, vb_why *why);

#endif
