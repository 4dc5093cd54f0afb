/* TUAK, TS 35.231 clause 6. Each field lies in the state with its bytes reversed. */
#include "card/crypto/aka_functions.h"
#include "card/crypto/keccak.h"
#include "card/crypto/secret.h"

#include <string.h>

enum {
    TOP_LEN = 32,
    LONG_KEY_LEN = 32
};

enum offset {
    IN_TOP = 0,
    IN_INSTANCE = 32,
    IN_ALGONAME = 33,
    IN_RAND = 40,
    IN_AMF_SQN = 56,
    IN_KEY = 64,
    IN_PADDING_FIRST = 96,
    IN_PADDING_LAST = 135,
    OUT_FIRST = 0, /* TOPc, MAC or RES */
    OUT_CK = 32,
    OUT_IK = 64,
    OUT_AK = 96,
};

enum instance {
    INSTANCE_TOPC = 0x00,
    INSTANCE_F1 = 0x00,
    INSTANCE_F1_STAR = 0x80,
    INSTANCE_F2_TO_F5 = 0x40,
    INSTANCE_F5_STAR = 0xC0,
    INSTANCE_LONG_CK = 0x04,
    INSTANCE_LONG_IK = 0x02,
    INSTANCE_LONG_K = 0x01,
};

/* A MAC or RES of 64, 128 or 256 bits sets the bit whose value is its length in bytes. */
static unsigned instance_size(size_t len)
{
    return (unsigned)len & 0x38;
}

static void copy_reversed(uint8_t *to, const uint8_t *from, size_t len)
{
    for (size_t i = 0; i < len; i++)
        to[i] = from[len - 1 - i];
}

/* `rand` may be NULL, for zeros. */
static void run(const struct aka_key *key, const uint8_t *top, unsigned instance,
                const uint8_t *rand, uint64_t sqn_amf, uint8_t state[KECCAK_STATE_LEN])
{
    static const uint8_t algoname[] = {'T', 'U', 'A', 'K', '1', '.', '0'};
    uint8_t numbers[AKA_SQN_LEN + AKA_AMF_LEN];
    store_uint(numbers, sqn_amf, sizeof(numbers));

    memset(state, 0, KECCAK_STATE_LEN);
    copy_reversed(state + IN_TOP, top, TOP_LEN);
    state[IN_INSTANCE] = (uint8_t)(instance | (key->k_len == LONG_KEY_LEN ? INSTANCE_LONG_K : 0));
    copy_reversed(state + IN_ALGONAME, algoname, sizeof(algoname));
    if (rand)
        copy_reversed(state + IN_RAND, rand, AKA_RAND_LEN);
    copy_reversed(state + IN_AMF_SQN, numbers, sizeof(numbers));
    copy_reversed(state + IN_KEY, key->k, key->k_len);
    state[IN_PADDING_FIRST] = 0x1F;
    state[IN_PADDING_LAST] = 0x80;
    for (unsigned i = 0; i < key->keccak_iterations; i++)
        keccak_permute(state);
}

bool tuak_set_top(struct aka_key *key, const uint8_t *top)
{
    uint8_t state[KECCAK_STATE_LEN];
    run(key, top, INSTANCE_TOPC, NULL, 0, state);
    copy_reversed(key->opc, state + OUT_FIRST, TOP_LEN);
    WIPE(state);
    return true;
}

bool tuak_evaluate(const struct aka_key *key, const struct aka_input *in, struct aka_output *out)
{
    const uint64_t sqn_amf = in->sqn << 16 | in->amf;
    uint8_t state[KECCAK_STATE_LEN];
    if (in->wanted & AKA_F1) {
        run(key, key->opc, INSTANCE_F1 | instance_size(in->mac_len), in->rand, sqn_amf, state);
        copy_reversed(out->mac_a, state + OUT_FIRST, in->mac_len);
    }
    if (in->wanted & AKA_F1_STAR) {
        run(key, key->opc, INSTANCE_F1_STAR | instance_size(in->mac_len), in->rand, sqn_amf, state);
        copy_reversed(out->mac_s, state + OUT_FIRST, in->mac_len);
    }
    if (in->wanted & AKA_F2_TO_F5) {
        unsigned sizes = instance_size(key->res_len) |
                         (key->ck_len == LONG_KEY_LEN ? INSTANCE_LONG_CK : 0) |
                         (key->ik_len == LONG_KEY_LEN ? INSTANCE_LONG_IK : 0);
        run(key, key->opc, INSTANCE_F2_TO_F5 | sizes, in->rand, 0, state);
        copy_reversed(out->res, state + OUT_FIRST, key->res_len);
        copy_reversed(out->ck, state + OUT_CK, key->ck_len);
        copy_reversed(out->ik, state + OUT_IK, key->ik_len);
        copy_reversed(out->ak, state + OUT_AK, AKA_SQN_LEN);
    }
    if (in->wanted & AKA_F5_STAR) {
        run(key, key->opc, INSTANCE_F5_STAR, in->rand, 0, state);
        copy_reversed(out->ak_star, state + OUT_AK, AKA_SQN_LEN);
    }
    WIPE(state);
    return true;
}
