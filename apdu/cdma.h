/* What a CDMA card, its handset and its network agree on: 3GPP2 C.S0023, C.S0065 and C.S0005. */
#pragma once

#include "apdu/bcd.h"

enum cdma_ins {
    INS_COMPUTE_IP_AUTHENTICATION = 0x80,
    INS_CONFIRM_SSD = 0x82, /* on a CSIM, UPDATE SSD too */
    INS_UPDATE_SSD = 0x84,
    INS_BASE_STATION_CHALLENGE = 0x8A,
    INS_GENERATE_KEY_VPM = 0x8E,
    INS_STORE_ESN_MEID_ME = 0xDE,
    /* Ours, in class 80, for the mutual SSD update */
    INS_PROVE_SSD = 0x3A,
    INS_SETTLE_SSD = 0x3C,
};

enum cdma_parameter {
    P2_CSIM_UPDATE_SSD = 0x00,
    P2_CSIM_CONFIRM_SSD = 0x01,
    P2_CSIM_RUN_CAVE = 0x80,
    P1_DISCARD_SSD = 0x00,
    P1_COMMIT_SSD = 0x01,
};

enum rand_type {
    RAND_GLOBAL,
    RAND_UNIQUE,
};

enum process_control {
    KEEP_SSD_PENDING = 0x04,
    SAVE_REGISTERS = 0x10,
};

enum cdma_fid {
    FID_COUNT = 0x6F21,
    FID_IMSI_M = 0x6F22,
    FID_RUIMID = 0x6F31,
    FID_ESN_ME = 0x6F38,
    FID_CDMA_SPN = 0x6F41,
    FID_USGIND = 0x6F42,
};

enum {
    COUNT_LEN = 2,
    COUNT_MODULUS = 64,
    EF_IMSI_M_LEN = 10,
    ESN_FIELD_LEN = 7,
    EF_ESN_LEN = 1 + ESN_FIELD_LEN, /* EF_RUIMID and EF_ESN_ME */
    SIGNED_DIGITS_MAX = 6,
    DIGIT_BITS = 4,
};

/* Least significant byte first, and padded with zeros. */
void esn_field_write(struct byte_writer *out, uint32_t esn);
uint32_t esn_field_read(struct byte_reader *in);
/* The same, after a length byte. */
void ef_esn_encode(uint32_t esn, uint8_t content[EF_ESN_LEN]);
bool ef_esn_decode(struct bytes content, uint32_t *esn);

/* The last ten digits of an IMSI_M, coded. */
struct min {
    uint32_t min1; /* 24 bits */
    uint16_t min2; /* 10 bits */
};

/* An IMSI_M has at least 7 digits: one of 6 gets a zero after its MCC. */
void ef_imsi_m_encode(const char *imsi, uint8_t content[EF_IMSI_M_LEN]);
/* False unless it is programmed, and holds digits. */
bool ef_imsi_m_decode(struct bytes content, char imsi[IMSI_SIZE]);
struct min ef_imsi_m_min(const uint8_t content[EF_IMSI_M_LEN]);
struct min imsi_m_min(const char *imsi);

/* The part of a dialled number that AUTHR covers: a nibble a key, the last one lowest. */
struct dialled {
    uint32_t nibbles;
    uint8_t bits;
};

/* False for a key other than 0 to 9, * and #. */
bool dialled_encode(struct bytes keys, struct dialled *dialled);
/* AUTH_DATA: MIN1, with the dialled digits over its low end. */
uint32_t auth_data(struct min min, struct dialled dialled);
/* The 32 bits that a unique challenge signs: RANDU, and the low byte of MIN2. */
uint32_t unique_rand(struct min min, uint32_t randu);
