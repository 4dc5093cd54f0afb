/*
 * Pseudonymous IMSIs (van den Broek, Verdult and de Ruiter, "Defeating IMSI Catchers").
 *
 * The home network hides the card's next pseudonym in RAND, which is AES-128 under the key kappa
 * of one big-endian block: the MSIN as an integer (34 bits), SQN (48) and random bits (46).
 */
#pragma once

#include "apdu/bcd.h"
#include "card/crypto/aes.h"
#include "card/crypto/aka.h"

enum {
    PMSI_KEY_LEN = AES_KEY_LEN,
};

struct pmsi_content {
    uint64_t msin;
    uint64_t sqn;
};

/* Both are false only if OpenSSL or the entropy fails: any RAND decrypts to something. */
bool pmsi_hide(const uint8_t key[PMSI_KEY_LEN], struct pmsi_content content,
               const struct entropy *entropy, uint8_t rand[AKA_RAND_LEN]);
bool pmsi_recover(const uint8_t key[PMSI_KEY_LEN], const uint8_t rand[AKA_RAND_LEN],
                  struct pmsi_content *content);

/* The MSIN of an IMSI or pseudonym, and how many MSINs of that length there are. */
uint64_t pmsi_msin(const char *identity, size_t mnc_length);
uint64_t pmsi_msin_count(const char *identity, size_t mnc_length);
/* `identity` with another MSIN. False, with nothing written, if `msin` has too many digits. */
bool pmsi_with_msin(const char *identity, size_t mnc_length, uint64_t msin,
                    char pseudonym[IMSI_SIZE]);
