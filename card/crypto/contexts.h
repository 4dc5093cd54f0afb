/*
 * OpenSSL contexts for the files of this directory. Finding an algorithm by name costs more than
 * using it, so each thread keeps one context for each. A context holds its last key until the next
 * use, and is wiped when its thread ends. NULL means that OpenSSL failed.
 */
#pragma once

#include "card/crypto/aes.h"

#include <openssl/evp.h>

enum cipher_mode {
    CIPHER_ECB,
    CIPHER_CTR,
    CIPHER_GCM,
    CIPHER_MODE_COUNT
};
enum digest_kind {
    DIGEST_MD5,
    DIGEST_SHA256,
    DIGEST_KIND_COUNT
};

/* AES-128 in that mode, to be given a key. */
EVP_CIPHER_CTX *thread_cipher(enum cipher_mode mode);
/* Ready to encrypt blocks with this key, which is expanded only if it differs from the last. */
EVP_CIPHER_CTX *thread_block_cipher(const uint8_t key[AES_KEY_LEN]);
/* Ready for its first byte. */
EVP_MD_CTX *thread_digest(enum digest_kind kind);
/* HMAC-SHA-256, to be given a key. */
EVP_MAC_CTX *thread_hmac(void);
