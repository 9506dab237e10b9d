#include "crypto/session.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/kdf.h>
#include <openssl/rand.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "crypto/curve.h"

enum {
    SCRYPT_N = 1 << 16,
    SCRYPT_R = 8,
    SCRYPT_P = 2,
    SCRYPT_MEGABYTES = 128 * SCRYPT_R * SCRYPT_N >> 20,
    LABEL_BYTES = 19,
};

static const char labels[][LABEL_BYTES + 1] = {"voiceband 1 message", "voiceband 1 packets"};

static const char *cipher_name(vb_cipher cipher) {
    static const char *const names[] = {"aes-128", "aes-192", "aes-256"};
    return names[cipher];
}

vb_status vb_cipher_parse(const char *text, vb_cipher *cipher, vb_why *why) {
    const char *bits = text;
    if (strncasecmp(bits, "aes", 3) == 0)
        bits += 3 + (bits[3] == '-');
    for (*cipher = 0; *cipher < VB_CIPHERS; ++*cipher)
        if (strncmp(bits, cipher_name(*cipher) + strlen("aes-"), 3) == 0 &&
            (!bits[3] || strcasecmp(bits + 3, "-gcm") == 0))
            return VB_OK;
    return VB_FAIL(why, VB_ERR_ARGUMENT, "unknown cipher '%s'; use aes-128, aes-192 or aes-256",
                   text);
}

size_t vb_seed_size(vb_key_kind kind) {
    return kind == VB_KEY_CURVE ? VB_CURVE_BYTES : VB_SALT_BYTES;
}

static vb_status openssl_failed(vb_why *why) {
    return VB_FAIL(why, VB_ERR_UNSUPPORTED,
                   "OpenSSL cannot derive the stream's key; check its configuration");
}

/* `peer` and `own` are the two sides of the exchange, for a secp256k1 key. */
static vb_status shared_secret(const vb_session *session, const vb_key *key, EVP_PKEY *own,
                               EVP_PKEY *peer, uint8_t secret[VB_SECRET_BYTES], vb_why *why) {
    if (key->kind == VB_KEY_CURVE)
        return vb_curve_agree(own, peer, secret) ? VB_OK : openssl_failed(why);
    if (key->kind == VB_KEY_SECRET)
        memcpy(secret, key->secret, VB_SECRET_BYTES);
    else if (!EVP_PBE_scrypt((const char *)key->secret, key->secret_size, session->seed,
                             session->seed_size, SCRYPT_N, SCRYPT_R, SCRYPT_P,
                             (uint64_t)(SCRYPT_MEGABYTES + 1) << 20, secret, VB_SECRET_BYTES))
        return VB_FAIL(why, VB_ERR_MEMORY, "out of memory: a passphrase needs %d MB",
                       SCRYPT_MEGABYTES);
    return VB_OK;
}

static bool expand(vb_session *session, const vb_key *key, vb_session_use use,
                   uint8_t secret[VB_SECRET_BYTES], uint8_t keys[2 * VB_SESSION_KEY_BYTES]) {
    uint8_t info[LABEL_BYTES + 2 + VB_CURVE_BYTES];
    memcpy(info, labels[use], LABEL_BYTES);
    info[LABEL_BYTES] = (uint8_t)key->kind;
    info[LABEL_BYTES + 1] = (uint8_t)session->cipher;
    if (key->curve && !vb_curve_x(key->curve, info + LABEL_BYTES + 2))
        return false;
    OSSL_PARAM fields[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_KDF_PARAM_DIGEST, "SHA256", 0),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_KEY, secret, VB_SECRET_BYTES),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_SALT, session->seed, session->seed_size),
        OSSL_PARAM_construct_octet_string(OSSL_KDF_PARAM_INFO, info,
                                          key->curve ? sizeof info : LABEL_BYTES + 2),
        OSSL_PARAM_END,
    };
    EVP_KDF *hkdf = EVP_KDF_fetch(NULL, "HKDF", NULL);
    EVP_KDF_CTX *context = EVP_KDF_CTX_new(hkdf);
    bool expanded = context && EVP_KDF_derive(context, keys, 2 * VB_SESSION_KEY_BYTES, fields) == 1;
    EVP_KDF_CTX_free(context);
    EVP_KDF_free(hkdf);
    return expanded;
}

static bool install(vb_session *session, vb_session_use use, const uint8_t *keys) {
    char name[16];
    snprintf(name, sizeof name, "%s-%s", cipher_name(session->cipher),
             use == VB_FOR_MESSAGE ? "gcm" : "ctr");
    EVP_CIPHER *aes = EVP_CIPHER_fetch(NULL, name, NULL);
    session->aes = EVP_CIPHER_CTX_new();
    bool keyed = aes && session->aes && EVP_EncryptInit_ex2(session->aes, aes, keys, NULL, NULL);
    EVP_CIPHER_free(aes);
    if (!keyed || use == VB_FOR_MESSAGE)
        return keyed;
    memcpy(session->mac_key, keys + VB_SESSION_KEY_BYTES, VB_SESSION_KEY_BYTES);
    EVP_MAC *hmac = EVP_MAC_fetch(NULL, "HMAC", NULL);
    session->hmac = hmac ? EVP_MAC_CTX_new(hmac) : NULL;
    EVP_MAC_free(hmac);
    OSSL_PARAM fields[] = {OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, "SHA256", 0),
                           OSSL_PARAM_END};
    return session->hmac && EVP_MAC_CTX_set_params(session->hmac, fields);
}

static vb_status derive(vb_session *session, const vb_key *key, vb_session_use use, EVP_PKEY *own,
                        EVP_PKEY *peer, vb_why *why) {
    uint8_t secret[VB_SECRET_BYTES], keys[2 * VB_SESSION_KEY_BYTES];
    vb_status status = shared_secret(session, key, own, peer, secret, why);
    if (status == VB_OK &&
        !(expand(session, key, use, secret, keys) && install(session, use, keys)))
        status = openssl_failed(why);
    explicit_bzero(secret, sizeof secret);
    explicit_bzero(keys, sizeof keys);
    if (status != VB_OK)
        vb_session_clear(session);
    return status;
}

static void restart(vb_session *session, const vb_key *key, vb_cipher cipher) {
    vb_session_clear(session);
    session->cipher = cipher;
    session->seed_size = vb_seed_size(key->kind);
}

vb_status vb_session_begin(vb_session *session, const vb_key *key, vb_session_use use,
                           vb_cipher cipher, vb_why *why) {
    restart(session, key, cipher);
    EVP_PKEY *ephemeral = key->curve ? vb_curve_generate() : NULL;
    bool seeded = key->curve ? ephemeral && vb_curve_x(ephemeral, session->seed)
                             : RAND_bytes(session->seed, VB_SALT_BYTES) == 1;
    vb_status status =
        seeded ? derive(session, key, use, ephemeral, key->curve, why) : openssl_failed(why);
    EVP_PKEY_free(ephemeral);
    return status;
}

vb_status vb_session_join(vb_session *session, const vb_key *key, vb_session_use use,
                          vb_cipher cipher, const uint8_t *seed, vb_why *why) {
    restart(session, key, cipher);
    memcpy(session->seed, seed, session->seed_size);
    EVP_PKEY *ephemeral = key->curve ? vb_curve_from_x(seed) : NULL;
    if (key->curve && !ephemeral)
        return VB_FAIL(why, VB_ERR_DATA, "the header is damaged: its key is not on the curve");
    vb_status status = derive(session, key, use, key->curve, ephemeral, why);
    EVP_PKEY_free(ephemeral);
    return status;
}

void vb_session_clear(vb_session *session) {
    EVP_CIPHER_CTX_free(session->aes);
    EVP_MAC_CTX_free(session->hmac);
    explicit_bzero(session, sizeof *session);
}
