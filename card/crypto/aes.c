#include "card/crypto/aes.h"

#include "card/crypto/contexts.h"
#include "card/crypto/tally.h"

#include <limits.h>

enum direction {
    DECRYPT = 0,
    ENCRYPT = 1
};

static EVP_CIPHER_CTX *start(enum cipher_mode mode, enum direction direction, const uint8_t *key,
                             const uint8_t *iv)
{
    EVP_CIPHER_CTX *context = thread_cipher(mode);
    if (!context || !EVP_CipherInit_ex2(context, NULL, key, iv, (int)direction, NULL))
        return NULL;
    return context;
}

/* EVP_Cipher() neither pads nor holds a block back. */
static bool run_blocks(EVP_CIPHER_CTX *context, const uint8_t *in, uint8_t *out, size_t count)
{
    return context && count <= INT_MAX / AES_BLOCK_LEN &&
           EVP_Cipher(context, out, in, (unsigned)(count * AES_BLOCK_LEN)) > 0;
}

/* With `out` NULL, the bytes are associated data. */
static bool run_stream(EVP_CIPHER_CTX *context, struct bytes in, uint8_t *out)
{
    int len = 0;
    if (!context || in.len > INT_MAX)
        return false;
    return in.len == 0 || EVP_CipherUpdate(context, out, &len, in.data, (int)in.len);
}

bool aes_encrypt_block(const uint8_t key[AES_KEY_LEN], const uint8_t in[AES_BLOCK_LEN],
                       uint8_t out[AES_BLOCK_LEN])
{
    tally_add(OPERATION_SYMMETRIC, 1);
    return run_blocks(thread_block_cipher(key), in, out, 1);
}

bool aes_decrypt_block(const uint8_t key[AES_KEY_LEN], const uint8_t in[AES_BLOCK_LEN],
                       uint8_t out[AES_BLOCK_LEN])
{
    tally_add(OPERATION_SYMMETRIC, 1);
    return run_blocks(start(CIPHER_ECB, DECRYPT, key, NULL), in, out, 1);
}

struct aes_schedule *aes_schedule(const uint8_t key[AES_KEY_LEN])
{
    return (struct aes_schedule *)thread_block_cipher(key);
}

bool aes_encrypt_blocks(struct aes_schedule *schedule, void *blocks, size_t count)
{
    return run_blocks((EVP_CIPHER_CTX *)schedule, blocks, blocks, count);
}

bool aes_ctr(const uint8_t key[AES_KEY_LEN], const uint8_t counter[AES_BLOCK_LEN], struct bytes in,
             uint8_t *out)
{
    return run_stream(start(CIPHER_CTR, ENCRYPT, key, counter), in, out);
}

static bool run_gcm(EVP_CIPHER_CTX *context, struct bytes associated, struct bytes in, uint8_t *out)
{
    uint8_t nothing[AES_BLOCK_LEN];
    int len = 0;
    return run_stream(context, associated, NULL) && run_stream(context, in, out) &&
           EVP_CipherFinal_ex(context, nothing, &len);
}

bool gcm_seal(const uint8_t key[AES_KEY_LEN], struct bytes associated, struct bytes plaintext,
              const struct entropy *entropy, struct byte_writer *out)
{
    tally_add(OPERATION_SYMMETRIC, 1);
    uint8_t *nonce = write_space(out, GCM_NONCE_LEN);
    uint8_t *ciphertext = write_space(out, plaintext.len);
    uint8_t *tag = write_space(out, GCM_TAG_LEN);
    if (out->failed || !entropy_fill(entropy, nonce, GCM_NONCE_LEN))
        return false;
    EVP_CIPHER_CTX *context = start(CIPHER_GCM, ENCRYPT, key, nonce);
    return run_gcm(context, associated, plaintext, ciphertext) &&
           EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_GET_TAG, GCM_TAG_LEN, tag) > 0;
}

bool gcm_open(const uint8_t key[AES_KEY_LEN], struct bytes associated, struct bytes sealed,
              struct byte_writer *plaintext)
{
    tally_add(OPERATION_SYMMETRIC, 1);
    if (sealed.len < GCM_OVERHEAD)
        return false;
    struct byte_reader in = reader_of(sealed);
    struct bytes nonce = read_bytes(&in, GCM_NONCE_LEN);
    struct bytes ciphertext = read_bytes(&in, sealed.len - GCM_OVERHEAD);
    uint8_t tag[GCM_TAG_LEN];
    read_into(&in, tag, sizeof(tag));

    uint8_t *out = write_space(plaintext, ciphertext.len);
    if (plaintext->failed)
        return false;
    EVP_CIPHER_CTX *context = start(CIPHER_GCM, DECRYPT, key, nonce.data);
    if (context && EVP_CIPHER_CTX_ctrl(context, EVP_CTRL_AEAD_SET_TAG, GCM_TAG_LEN, tag) > 0 &&
        run_gcm(context, associated, ciphertext, out))
        return true;
    if (ciphertext.len > 0)
        secret_wipe(out, ciphertext.len);
    plaintext->len -= ciphertext.len;
    return false;
}
