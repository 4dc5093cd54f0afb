/* AES-128. A function is false if OpenSSL fails. Blocks and counter mode can work in place. */
#pragma once

#include "card/crypto/secret.h"

enum {
    AES_KEY_LEN = 16,
    AES_BLOCK_LEN = 16,
    GCM_NONCE_LEN = 12,
    GCM_TAG_LEN = 16,
    GCM_OVERHEAD = GCM_NONCE_LEN + GCM_TAG_LEN,
};

bool aes_encrypt_block(const uint8_t key[AES_KEY_LEN], const uint8_t in[AES_BLOCK_LEN],
                       uint8_t out[AES_BLOCK_LEN]);
bool aes_decrypt_block(const uint8_t key[AES_KEY_LEN], const uint8_t in[AES_BLOCK_LEN],
                       uint8_t out[AES_BLOCK_LEN]);

/* Many blocks under one key schedule, which lasts until this thread's next block function. */
struct aes_schedule;
struct aes_schedule *aes_schedule(const uint8_t key[AES_KEY_LEN]);
bool aes_encrypt_blocks(struct aes_schedule *schedule, void *blocks, size_t count);

/* Counter mode. `out` takes `in.len` bytes. */
bool aes_ctr(const uint8_t key[AES_KEY_LEN], const uint8_t counter[AES_BLOCK_LEN], struct bytes in,
             uint8_t *out);

/* Writes nonce, ciphertext and tag. The nonce is the next 12 bytes of `entropy`. */
bool gcm_seal(const uint8_t key[AES_KEY_LEN], struct bytes associated, struct bytes plaintext,
              const struct entropy *entropy, struct byte_writer *out);
/* False, with nothing written, unless the tag is right and the plaintext fits. */
bool gcm_open(const uint8_t key[AES_KEY_LEN], struct bytes associated, struct bytes sealed,
              struct byte_writer *plaintext);
