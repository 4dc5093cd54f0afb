/* Digits packed two to a byte, low nibble first, with F as filler, and the identities made so. */
#pragma once

#include "apdu/base/bytes.h"
#include "apdu/base/digits.h"

enum {
    IMSI_MIN_DIGITS = 6,
    IMSI_MAX_DIGITS = 15,
    IMSI_SIZE = IMSI_MAX_DIGITS + 1, /* as a string */
    IMSI_BCD_MAX = IMSI_SIZE / 2,
    EF_IMSI_LEN = 9,
    MCC_DIGITS = 3,
    PLMN_LEN = 3,
    PLMN_DIGITS_SIZE = MCC_DIGITS + 3 + 1,
};

bool is_imsi(const char *text);
/* A longer text is cut. */
void imsi_copy(char to[IMSI_SIZE], const char *imsi);

/* Hex letters pass too, since some ICCIDs hold them. */
void bcd_write(struct byte_writer *out, const char *digits);
/* Drops the filler at the end. False if the digits do not fit. */
bool bcd_decode(struct bytes bcd, char *digits, size_t size);

/* Returns the part of `room` that was filled. */
struct bytes imsi_encode(const char *imsi, uint8_t room[IMSI_BCD_MAX]);
/* False unless the digits are an IMSI. */
bool imsi_decode(struct bytes bcd, char imsi[IMSI_SIZE]);

/* TS 24.008 10.5.1.4: digits after a nibble that holds their type and parity. */
void mobile_identity_write(struct byte_writer *out, uint8_t type, const char *digits);
bool mobile_identity_decode(struct bytes identity, char *digits, size_t size);

/* TS 31.102 4.2.2 */
void ef_imsi_encode(const char *imsi, uint8_t content[EF_IMSI_LEN]);
bool ef_imsi_decode(struct bytes content, char imsi[IMSI_SIZE]);

/* TS 24.008 10.5.1.3. `digits` starts with the MCC and the MNC, as an IMSI does. */
void plmn_encode(const char *digits, size_t mnc_length, uint8_t plmn[PLMN_LEN]);
/* Five or six digits. */
bool plmn_decode(const uint8_t plmn[PLMN_LEN], char digits[PLMN_DIGITS_SIZE]);
