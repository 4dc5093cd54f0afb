/* The ECIES profiles of the SUCI, TS 33.501 annex C.3. */
#pragma once

#include "card/crypto/secret.h"

/* TS 33.501 C.1 */
enum suci_scheme {
    SUCI_NULL = 0,
    SUCI_PROFILE_A = 1, /* X25519 */
    SUCI_PROFILE_B = 2, /* P-256 */
};

enum {
    ECIES_PRIVATE_LEN = 32,
    ECIES_PUBLIC_MAX = 65,
    ECIES_OVERHEAD_MAX = 33 + 8, /* the ephemeral key and the tag */
};

/* Writes the public key: 32 bytes in profile A, 33 (compressed) in profile B. */
bool ecies_generate(enum suci_scheme scheme, const struct entropy *entropy,
                    uint8_t private_key[ECIES_PRIVATE_LEN], struct byte_writer *public_key);
bool ecies_public_key(enum suci_scheme scheme, const uint8_t private_key[ECIES_PRIVATE_LEN],
                      struct byte_writer *public_key);
/* Whether one can encrypt to it. A key of profile B may be compressed or not. */
bool ecies_is_public_key(enum suci_scheme scheme, struct bytes public_key);

/* Writes the scheme output. The ephemeral private key is the next 32 bytes of `entropy`. */
bool ecies_encrypt(enum suci_scheme scheme, struct bytes public_key, struct bytes plaintext,
                   const struct entropy *entropy, struct byte_writer *out);
/* False, with nothing written, unless the tag is right. */
bool ecies_decrypt(enum suci_scheme scheme, const uint8_t private_key[ECIES_PRIVATE_LEN],
                   struct bytes scheme_output, struct byte_writer *plaintext);
