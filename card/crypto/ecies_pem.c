#include "card/crypto/ecies_pem.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/param_build.h>
#include <openssl/pem.h>
#include <string.h>

enum {
    COORDINATE_LEN = 32,
};

/* With an empty pass phrase, OpenSSL does not ask the terminal for one. */
static EVP_PKEY *read_key(struct bytes pem, bool private)
{
    BIO *in = BIO_new_mem_buf(pem.data, (int)pem.len);
    EVP_PKEY *key = NULL;
    if (in)
        key = (private ? PEM_read_bio_PrivateKey : PEM_read_bio_PUBKEY)(in, NULL, NULL, "");
    BIO_free(in);
    return key;
}

static bool take_x25519(const EVP_PKEY *from, struct ecies_key *key)
{
    size_t len = sizeof key->private_key;
    key->scheme = SUCI_PROFILE_A;
    key->public_len = COORDINATE_LEN;
    return EVP_PKEY_get_raw_public_key(from, key->public_key, &key->public_len) &&
           (!key->has_private || EVP_PKEY_get_raw_private_key(from, key->private_key, &len));
}

static bool take_number(const EVP_PKEY *from, const char *name, uint8_t number[COORDINATE_LEN])
{
    BIGNUM *value = NULL;
    const bool taken = EVP_PKEY_get_bn_param(from, name, &value) &&
                       BN_bn2binpad(value, number, COORDINATE_LEN) == COORDINATE_LEN;
    BN_clear_free(value);
    return taken;
}

static bool take_p256(const EVP_PKEY *from, struct ecies_key *key)
{
    char group[sizeof SN_X9_62_prime256v1];
    uint8_t y[COORDINATE_LEN];
    if (!EVP_PKEY_get_group_name(from, group, sizeof group, NULL) ||
        strcmp(group, SN_X9_62_prime256v1) != 0 ||
        !take_number(from, OSSL_PKEY_PARAM_EC_PUB_X, key->public_key + 1) ||
        !take_number(from, OSSL_PKEY_PARAM_EC_PUB_Y, y))
        return false;
    key->scheme = SUCI_PROFILE_B;
    key->public_key[0] = POINT_CONVERSION_COMPRESSED | (y[COORDINATE_LEN - 1] & 1);
    key->public_len = 1 + COORDINATE_LEN;
    return !key->has_private || take_number(from, OSSL_PKEY_PARAM_PRIV_KEY, key->private_key);
}

bool ecies_key_from_pem(struct bytes pem, struct ecies_key *key)
{
    EVP_PKEY *read = read_key(pem, true);
    *key = (struct ecies_key){.has_private = read != NULL};
    if (!read)
        read = read_key(pem, false);
    const bool taken =
        read && (EVP_PKEY_is_a(read, "X25519") ? take_x25519(read, key) : take_p256(read, key));
    EVP_PKEY_free(read);
    ERR_clear_error();
    return taken;
}

static EVP_PKEY *make_x25519(const struct ecies_key *key)
{
    if (key->has_private)
        return EVP_PKEY_new_raw_private_key(EVP_PKEY_X25519, NULL, key->private_key,
                                            sizeof key->private_key);
    return EVP_PKEY_new_raw_public_key(EVP_PKEY_X25519, NULL, key->public_key, key->public_len);
}

static EVP_PKEY *make_p256(const struct ecies_key *key)
{
    OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
    BIGNUM *scalar = BN_bin2bn(key->private_key, sizeof key->private_key, NULL);
    const bool built =
        builder && scalar &&
        OSSL_PARAM_BLD_push_utf8_string(builder, OSSL_PKEY_PARAM_GROUP_NAME, SN_X9_62_prime256v1,
                                        0) &&
        OSSL_PARAM_BLD_push_octet_string(builder, OSSL_PKEY_PARAM_PUB_KEY, key->public_key,
                                         key->public_len) &&
        (!key->has_private || OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_PRIV_KEY, scalar));
    OSSL_PARAM *parameters = built ? OSSL_PARAM_BLD_to_param(builder) : NULL;
    EVP_PKEY_CTX *context = parameters ? EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL) : NULL;
    EVP_PKEY *made = NULL;
    if (context && EVP_PKEY_fromdata_init(context) > 0)
        EVP_PKEY_fromdata(context, &made, EVP_PKEY_KEYPAIR, parameters);
    EVP_PKEY_CTX_free(context);
    OSSL_PARAM_free(parameters);
    BN_clear_free(scalar);
    OSSL_PARAM_BLD_free(builder);
    return made;
}

/* Open5GS reads a P-256 key only in the form of RFC 5915, with the public point uncompressed. */
static bool write_key(BIO *out, EVP_PKEY *made, const struct ecies_key *key)
{
    if (!key->has_private)
        return PEM_write_bio_PUBKEY(out, made);
    if (key->scheme == SUCI_PROFILE_A)
        return PEM_write_bio_PrivateKey(out, made, NULL, NULL, 0, NULL, NULL);
    return EVP_PKEY_set_utf8_string_param(made, OSSL_PKEY_PARAM_EC_POINT_CONVERSION_FORMAT,
                                          OSSL_PKEY_EC_POINT_CONVERSION_FORMAT_UNCOMPRESSED) &&
           PEM_write_bio_PrivateKey_traditional(out, made, NULL, NULL, 0, NULL, NULL);
}

bool ecies_key_to_pem(const struct ecies_key *key, char pem[PEM_KEY_SIZE])
{
    EVP_PKEY *made = key->scheme == SUCI_PROFILE_A ? make_x25519(key) : make_p256(key);
    BIO *out = made ? BIO_new(BIO_s_secmem()) : NULL;
    const bool written = out && write_key(out, made, key);
    const int len = written ? BIO_read(out, pem, PEM_KEY_SIZE - 1) : 0;
    pem[len > 0 ? len : 0] = '\0';
    BIO_free(out);
    EVP_PKEY_free(made);
    ERR_clear_error();
    return len > 0;
}
