/* AES-CMAC (NIST SP 800-38B) of any number of bits; OpenSSL's takes whole bytes only. */
#pragma once

#include "card/crypto/aes.h"

/* Over `prefix`, and then the first `bits` bits of `message`. */
bool aes_cmac(const uint8_t key[AES_KEY_LEN], struct bytes prefix, const uint8_t *message,
              size_t bits, uint8_t mac[AES_BLOCK_LEN]);
