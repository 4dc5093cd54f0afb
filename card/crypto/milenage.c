/* Milenage, TS 35.206 4.1. */
#include "card/crypto/aes.h"
#include "card/crypto/aka_functions.h"

#include <endian.h>
#include <string.h>

enum {
    OUT1,
    OUT2,
    OUT3,
    OUT4,
    OUT5,
    OUT_COUNT
};

const struct milenage_constants milenage_standard = {
    .r = {64, 0, 32, 64, 96},
    .c = {{[15] = 0}, {[15] = 1}, {[15] = 2}, {[15] = 4}, {[15] = 8}},
};

/* 128 bits, in the order of their bytes. */
struct block {
    uint64_t left, right;
};

static struct block block_at(const uint8_t *bytes)
{
    struct block block;
    memcpy(&block, bytes, sizeof(block));
    return block;
}

static struct block add(struct block a, struct block b)
{
    return (struct block){a.left ^ b.left, a.right ^ b.right};
}

/* Towards the most significant bit. */
static struct block rotate(struct block block, unsigned bits)
{
    if (bits & 64)
        block = (struct block){block.right, block.left};
    bits %= 64;
    if (bits == 0)
        return block;
    uint64_t high = be64toh(block.left);
    uint64_t low = be64toh(block.right);
    return (struct block){htobe64(high << bits | low >> (64 - bits)),
                          htobe64(low << bits | high >> (64 - bits))};
}

/* OPc = OP ^ E(OP) */
bool milenage_set_op(struct aka_key *key, const uint8_t *op)
{
    uint8_t encrypted[AES_BLOCK_LEN];
    bool ok = aes_encrypt_block(key->k, op, encrypted);
    if (ok)
        bytes_xor(key->opc, op, encrypted, sizeof(encrypted));
    WIPE(encrypted);
    return ok;
}

/* The five blocks are independent, and in one call they cost little more than one. */
bool milenage_evaluate(const struct aka_key *key, const struct aka_input *in,
                       struct aka_output *out)
{
    const struct milenage_constants *constants = &key->milenage;
    const struct block opc = block_at(key->opc);
    const uint64_t sqn_amf = htobe64(in->sqn << 16 | in->amf);
    const struct block in1 = {sqn_amf, sqn_amf};
    struct aes_schedule *schedule = aes_schedule(key->k);

    /* TEMP = E(RAND ^ OPc) */
    struct block temp = add(block_at(in->rand), opc);
    bool ok = aes_encrypt_blocks(schedule, &temp, 1);

    /* OUT1 = E(TEMP ^ rot(IN1 ^ OPc, r1) ^ c1) ^ OPc; OUTn = E(rot(TEMP ^ OPc, rn) ^ cn) ^ OPc */
    struct block blocks[OUT_COUNT];
    blocks[OUT1] = add(temp, rotate(add(in1, opc), constants->r[OUT1]));
    for (size_t n = OUT2; n < OUT_COUNT; n++)
        blocks[n] = rotate(add(temp, opc), constants->r[n]);
    for (size_t n = OUT1; n < OUT_COUNT; n++)
        blocks[n] = add(blocks[n], block_at(constants->c[n]));
    ok = ok && aes_encrypt_blocks(schedule, blocks, OUT_COUNT);
    for (size_t n = OUT1; n < OUT_COUNT; n++)
        blocks[n] = add(blocks[n], opc);

    memcpy(out->mac_a, &blocks[OUT1].left, AKA_MAC_LEN);
    memcpy(out->mac_s, &blocks[OUT1].right, AKA_MAC_LEN);
    memcpy(out->ak, &blocks[OUT2].left, AKA_SQN_LEN);
    memcpy(out->res, &blocks[OUT2].right, sizeof(blocks[OUT2].right));
    memcpy(out->ck, &blocks[OUT3], AES_BLOCK_LEN);
    memcpy(out->ik, &blocks[OUT4], AES_BLOCK_LEN);
    memcpy(out->ak_star, &blocks[OUT5].left, AKA_SQN_LEN);
    WIPE(temp);
    WIPE(blocks);
    return ok;
}
