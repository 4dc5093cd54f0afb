/* The functions f1 to f5* themselves: what an algorithm provides, and what test sets list. */
#pragma once

#include "card/crypto/aka.h"

enum {
    AKA_MAC_LEN = 8, /* in an AUTN or AUTS */
    AKA_MAC_MAX = 32,
};

enum aka_function {
    AKA_F1 = 1,
    AKA_F1_STAR = 2,
    AKA_F2_TO_F5 = 4,
    AKA_F5_STAR = 8,
};

struct aka_input {
    unsigned wanted; /* of enum aka_function; an algorithm may compute more */
    const uint8_t *rand;
    uint64_t sqn;
    uint16_t amf;
    size_t mac_len; /* 8; TUAK also has 16 and 32 */
};

struct aka_output {
    uint8_t mac_a[AKA_MAC_MAX], mac_s[AKA_MAC_MAX];
    uint8_t res[AKA_KEY_MAX], ck[AKA_KEY_MAX], ik[AKA_KEY_MAX];
    uint8_t ak[AKA_SQN_LEN], ak_star[AKA_SQN_LEN];
};

/* With the algorithm of `key`, which has no problem. */
bool aka_evaluate(const struct aka_key *key, const struct aka_input *in, struct aka_output *out);

/* TS 35.206 */
extern const struct milenage_constants milenage_standard;
bool milenage_set_op(struct aka_key *key, const uint8_t *op);
bool milenage_evaluate(const struct aka_key *key, const struct aka_input *in,
                       struct aka_output *out);

/* TS 35.231 */
bool tuak_set_top(struct aka_key *key, const uint8_t *top);
bool tuak_evaluate(const struct aka_key *key, const struct aka_input *in, struct aka_output *out);

/* TS 34.108 8.1.2 */
bool xor_evaluate(const struct aka_key *key, const struct aka_input *in, struct aka_output *out);
