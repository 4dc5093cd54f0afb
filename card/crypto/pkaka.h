/*
 * The functions of the public-key AKA of Lu, Zheng, Niu, Yang and Li (Journal of Software 21(7)).
 * A function is false if OpenSSL fails.
 */
#pragma once

#include "card/crypto/roaming.h"

/* P1 of PK IDENTIFY */
enum pk_form {
    PK_BY_TMSI = 0,
    PK_CONCEALED = 1,
};

enum {
    PK_AMF_LEN = 2,
    PK_COUNTER_LEN = 4, /* at the start of RN */
    CONCEALED_IMSI_LEN = PACKED_IMSI_LEN + ECIES_A_OVERHEAD,
    SEALED_TMSI_LEN = TMSI_LEN + GCM_OVERHEAD,
    PK_CHALLENGE_HEAD_LEN = 2 * NONCE_LEN + PK_AMF_LEN, /* RN, RAND, AMF */
};

/* VAC = f1'_K(RAND1, RAND2, ID_VLR), and in the concealed form also I_E. */
bool pk_vac(struct bytes k, struct bytes rand1, struct bytes rand2, struct bytes vid,
            struct bytes concealed_imsi, uint8_t vac[ONE_WAY_LEN]);

/* What one answer of the HLR lets a VLR and a card share. */
struct pk_context {
    uint8_t tk[SECRET_LEN];   /* f5_K(RAND, AMF, VAC) */
    uint8_t mac[ONE_WAY_LEN]; /* f2'_K(RAND, AMF, VAC) */
};

bool pk_derive_context(struct bytes k, struct bytes rand, struct bytes amf, struct bytes vac,
                       struct pk_context *context);

/* All that follows from TK and one RN. */
struct pk_round {
    uint8_t auth[ONE_WAY_LEN]; /* f1_TK(RN, MAC) */
    uint8_t res[ONE_WAY_LEN];  /* f2_TK(RN) */
    uint8_t ck[SECRET_LEN];    /* f3_TK(RN) */
    uint8_t ik[SECRET_LEN];    /* f4_TK(RN) */
    uint8_t tmsi_key[SECRET_LEN];
};

bool pk_derive_round(const struct pk_context *context, struct bytes rn, struct pk_round *round);

/* `head` is RN, RAND and AMF, which the tag thus protects too. */
#define TMSI_ENVELOPE(round, head) ((struct envelope){(round)->tmsi_key, "pk-aka tmsi", (head)})
