#include "crypto/curve.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/pem.h>
#include <string.h>

static const char curve_name[] = "secp256k1";

EVP_PKEY *vb_curve_generate(void) {
    return EVP_EC_gen(curve_name);
}

EVP_PKEY *vb_curve_from_x(const uint8_t x[VB_CURVE_BYTES]) {
    uint8_t point[1 + VB_CURVE_BYTES] = {POINT_CONVERSION_COMPRESSED};
    memcpy(point + 1, x, VB_CURVE_BYTES);
    OSSL_PARAM fields[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_PKEY_PARAM_GROUP_NAME, (char *)curve_name, 0),
        OSSL_PARAM_construct_octet_string(OSSL_PKEY_PARAM_PUB_KEY, point, sizeof point),
        OSSL_PARAM_END,
    };
    EVP_PKEY *key = NULL;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL);
    if (context && EVP_PKEY_fromdata_init(context) == 1)
        EVP_PKEY_fromdata(context, &key, EVP_PKEY_PUBLIC_KEY, fields);
    EVP_PKEY_CTX_free(context);
    return key;
}

bool vb_curve_x(const EVP_PKEY *key, uint8_t x[VB_CURVE_BYTES]) {
    BIGNUM *number = NULL;
    bool found = EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_EC_PUB_X, &number) &&
                 BN_bn2binpad(number, x, VB_CURVE_BYTES) == VB_CURVE_BYTES;
    BN_free(number);
    return found;
}

bool vb_curve_agree(EVP_PKEY *own, EVP_PKEY *peer, uint8_t shared[VB_CURVE_BYTES]) {
    size_t size = VB_CURVE_BYTES;
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(own, NULL);
    bool agreed = context && EVP_PKEY_derive_init(context) == 1 &&
                  EVP_PKEY_derive_set_peer(context, peer) == 1 &&
                  EVP_PKEY_derive(context, shared, &size) == 1;
    EVP_PKEY_CTX_free(context);
    return agreed && size == VB_CURVE_BYTES;
}

static vb_status validate(vb_key *key, vb_why *why) {
    if (!key->curve)
        return VB_FAIL(why, VB_ERR_FORMAT,
                       "holds no readable private or public key: it is cut, damaged or of another "
                       "kind; make one with vcrypt --keygen --ec -o KEY");
    char group[64] = "";
    if (!EVP_PKEY_get_group_name(key->curve, group, sizeof group, NULL) ||
        strcmp(group, curve_name) != 0)
        return VB_FAIL(why, VB_ERR_FORMAT,
                       "this key is %s, not %s; make one with vcrypt --keygen --ec -o KEY",
                       *group ? group : EVP_PKEY_get0_type_name(key->curve), curve_name);
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(key->curve, NULL);
    bool sound = context && (key->public_only ? EVP_PKEY_public_check_quick(context)
                                              : EVP_PKEY_pairwise_check(context)) == 1;
    EVP_PKEY_CTX_free(context);
    key->kind = VB_KEY_CURVE;
    return sound ? VB_OK : VB_FAIL(why, VB_ERR_FORMAT, "the key is damaged");
}

typedef struct unlocking {
    vb_key_unlock *unlock;
    bool asked;
    vb_key passphrase;
} unlocking;

/* OpenSSL may call this several times for one key; the user is asked once. */
static int give_passphrase(char *buffer, int room, int writing, void *context) {
    (void)writing;
    unlocking *state = context;
    if (!state->asked && state->unlock)
        state->unlock(&state->passphrase);
    state->asked = true;
    int size = (int)state->passphrase.secret_size;
    if (!size || size > room)
        return -1;
    memcpy(buffer, state->passphrase.secret, (size_t)size);
    return size;
}

vb_status vb_curve_read_pem(vb_key *key, const char *pem, size_t size, vb_key_unlock *unlock,
                            vb_why *why) {
    static const char private_mark[] = "PRIVATE KEY-----";
    BIO *in = BIO_new_mem_buf(pem, (int)size);
    if (!in)
        return VB_FAIL_MEMORY(why);
    unlocking state = {.unlock = unlock};
    key->public_only = !memmem(pem, size, private_mark, strlen(private_mark));
    key->curve = key->public_only ? PEM_read_bio_PUBKEY(in, NULL, give_passphrase, &state)
                                  : PEM_read_bio_PrivateKey(in, NULL, give_passphrase, &state);
    BIO_free(in);
    vb_key_clear(&state.passphrase);
    if (state.asked && !key->curve)
        return VB_FAIL(why, VB_ERR_ARGUMENT, "the passphrase does not unlock this key");
    return validate(key, why);
}

bool vb_curve_is_der(const uint8_t *bytes, size_t size) {
    const uint8_t *contents = bytes;
    long length;
    int tag, class;
    return size > VB_CURVE_BYTES &&
           ASN1_get_object(&contents, &length, &tag, &class, (long)size) == V_ASN1_CONSTRUCTED &&
           tag == V_ASN1_SEQUENCE && contents + length == bytes + size;
}

vb_status vb_curve_read_der(vb_key *key, const uint8_t *bytes, size_t size, vb_why *why) {
    const uint8_t *next = bytes;
    key->curve = d2i_PUBKEY(NULL, &next, (long)size);
    key->public_only = key->curve;
    if (!key->curve)
        key->curve = d2i_AutoPrivateKey(NULL, &bytes, (long)size);
    return validate(key, why);
}
