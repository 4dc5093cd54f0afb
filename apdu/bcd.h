/* Digits packed two to a byte, low nibble first, with F as filler, and the identities made so. */
#pragma once

#include "apdu/bytes.h"

enum {
    IMSI_MIN_DIGITS = 6,
    IMSI_MAX_DIGITS = 15,
    IMSI_SIZE = IMSI_MAX_DIGITS + 1, /* as a string */
    EF_IMSI_LEN = 9,
    MCC_DIGITS = 3,
    PLMN_LEN = 3,
};

/* Whether `text` is nothing but `min` to `max` decimal digits. */
bool is_digits(const char *text, size_t min, size_t max);
/* A whole decimal number of at most `max`. */
bool decimal_decode(const char *text, uint64_t max, uint64_t *value);
/* The check digit that should follow the first `count` digits (ISO/IEC 7812-1 annex B). */
char luhn_digit(const char *digits, size_t count);

/* Hex letters pass too, since some ICCIDs hold them. */
void bcd_write(struct byte_writer *out, const char *digits);
/* Drops the filler at the end. False if the digits do not fit. */
bool bcd_decode(struct bytes bcd, char *digits, size_t size);

/* TS 24.008 10.5.1.4: digits after a nibble that holds their type and parity. */
void mobile_identity_write(struct byte_writer *out, uint8_t type, const char *digits);
bool mobile_identity_decode(struct bytes identity, char *digits, size_t size);

/* TS 31.102 4.2.2 */
void ef_imsi_encode(const char *imsi, uint8_t content[EF_IMSI_LEN]);
bool ef_imsi_decode(struct bytes content, char imsi[IMSI_SIZE]);

/* TS 24.008 10.5.1.3. `digits` starts with the MCC and the MNC, as an IMSI does. */
void plmn_encode(const char *digits, size_t mnc_length, uint8_t plmn[PLMN_LEN]);
/* Five or six digits. */
bool plmn_decode(const uint8_t plmn[PLMN_LEN], char digits[7]);
