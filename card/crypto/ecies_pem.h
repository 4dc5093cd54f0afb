/* A home network's keys as PEM, which is how cores keep them. */
#pragma once

#include "card/crypto/ecies.h"

enum {
    PEM_KEY_SIZE = 512, /* room for a key that is written */
};

struct ecies_key {
    enum suci_scheme scheme;
    bool has_private;
    uint8_t private_key[ECIES_PRIVATE_LEN];
    uint8_t public_key[ECIES_PUBLIC_MAX];
    size_t public_len;
};

/* Takes a public or an unencrypted private key, of X25519 or P-256. P-256 comes out compressed. */
bool ecies_key_from_pem(struct bytes pem, struct ecies_key *key);
/* Writes the private key (X25519 as PKCS #8, P-256 as RFC 5915), or else the public key. */
bool ecies_key_to_pem(const struct ecies_key *key, char pem[PEM_KEY_SIZE]);
