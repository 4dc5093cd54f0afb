/* What chain authentication and public-key AKA have in common, on the card and in the network. */
#pragma once

#include "apdu/bcd.h"
#include "card/crypto/aes.h"
#include "card/crypto/hash.h"

enum {
    VID_LEN = 8,                    /* the identity of a VLR or of the HLR */
    ALIAS_LEN = AES_BLOCK_LEN,      /* what its issuer knows a subscriber by */
    TMSI_LEN = VID_LEN + ALIAS_LEN, /* the issuer, then the alias */
    NONCE_LEN = 16,
    SECRET_LEN = 16, /* any symmetric key, seed or token */
    DIGEST_LEN = 16,
    PACKED_IMSI_LEN = 8,
    X25519_KEY_LEN = 32,
    ECIES_A_OVERHEAD = X25519_KEY_LEN + 8, /* the ephemeral key and the tag */
};

#define HLR_VID BYTES(0, 0, 0, 0, 0, 0, 0, 0)

/* F (proprietary), 0, "vuicc", and a number. */
#define CHAIN_AID_BYTES 0xF0, 'v', 'u', 'i', 'c', 'c', 0x01
#define PKAKA_AID_BYTES 0xF0, 'v', 'u', 'i', 'c', 'c', 0x02

/* In class 80. */
enum roaming_ins {
    INS_CHAIN_REQUEST = 0x50,
    INS_CHAIN_ACCEPT = 0x52,
    INS_GET_TMSI = 0x54,
    INS_PK_IDENTIFY = 0x56,
    INS_PK_AUTHENTICATE = 0x58,
};

/* BCD, filled up with F, so that no ciphertext tells an IMSI's length. imsi_decode() reads it. */
void imsi_pack(const char *imsi, uint8_t packed[PACKED_IMSI_LEN]);

/* The first 128 bits of SHA-256. */
bool short_digest(struct bytes message, uint8_t digest[DIGEST_LEN]);

/* A use of AES-128-GCM. Its associated data is the label and then the context. */
struct envelope {
    const uint8_t *key;
    const char *label;
    struct bytes context;
};

bool envelope_seal(struct envelope envelope, struct parts content, const struct entropy *entropy,
                   struct byte_writer *out);
/* False unless it is genuine and holds exactly `len` bytes. */
bool envelope_open(struct envelope envelope, struct bytes sealed, uint8_t *content, size_t len);
