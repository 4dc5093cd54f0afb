/* The table of AKA algorithms, and their keys. */
#include "card/crypto/aka_functions.h"
#include "card/crypto/secret.h"

/* Sets of lengths in bytes. */
#define LEN(n) (UINT64_C(1) << (n))
#define LENS(from, to) (LEN((to) + 1) - LEN(from))

struct size_rule {
    uint64_t allowed;
    const char *problem;
};

struct algorithm {
    bool (*evaluate)(const struct aka_key *key, const struct aka_input *in, struct aka_output *out);
    bool (*set_op)(struct aka_key *key, const uint8_t *op);
    uint8_t op_len, usual_res_len;
    struct size_rule k, res, ck, ik;
};

const char *const aka_algorithm_names[] = {
    [AKA_MILENAGE] = "milenage",
    [AKA_TUAK] = "tuak",
    [AKA_XOR] = "xor",
    NULL,
};

static const struct algorithm algorithms[] = {
    [AKA_MILENAGE] =
        {
            .evaluate = milenage_evaluate,
            .set_op = milenage_set_op,
            .op_len = 16,
            .usual_res_len = 8,
            .k = {LEN(16), "k must have 32 hex digits with algo=milenage"},
            .res = {LENS(4, 8), "res-bits must be 32 to 64 with algo=milenage"},
            .ck = {LEN(16), "ck-bits must be 128 with algo=milenage"},
            .ik = {LEN(16), "ik-bits must be 128 with algo=milenage"},
        },
    [AKA_TUAK] =
        {
            .evaluate = tuak_evaluate,
            .set_op = tuak_set_top,
            .op_len = 32,
            .usual_res_len = 8,
            .k = {LEN(16) | LEN(32), "k must have 32 or 64 hex digits with algo=tuak"},
            .res = {LEN(4) | LEN(8) | LEN(16) | LEN(32),
                    "res-bits must be 32, 64, 128 or 256 with algo=tuak"},
            .ck = {LEN(16) | LEN(32), "ck-bits must be 128 or 256 with algo=tuak"},
            .ik = {LEN(16) | LEN(32), "ik-bits must be 128 or 256 with algo=tuak"},
        },
    [AKA_XOR] =
        {
            .evaluate = xor_evaluate,
            .usual_res_len = 16,
            .k = {LEN(16), "k must have 32 hex digits with algo=xor"},
            .res = {LENS(4, 16), "res-bits must be 32 to 128 with algo=xor"},
            .ck = {LEN(16), "ck-bits must be 128 with algo=xor"},
            .ik = {LEN(16), "ik-bits must be 128 with algo=xor"},
        },
};

bool aka_evaluate(const struct aka_key *key, const struct aka_input *in, struct aka_output *out)
{
    return algorithms[key->algorithm].evaluate(key, in, out);
}

void aka_key_init(struct aka_key *key, enum aka_algorithm algorithm)
{
    *key = (struct aka_key){
        .algorithm = algorithm,
        .k_len = 16,
        .res_len = algorithms[algorithm].usual_res_len,
        .ck_len = 16,
        .ik_len = 16,
        .keccak_iterations = 1,
        .milenage = milenage_standard,
    };
}

static bool breaks(const struct size_rule *rule, size_t len)
{
    return len > AKA_KEY_MAX || !(rule->allowed & LEN(len));
}

const char *aka_key_problem(const struct aka_key *key)
{
    const struct algorithm *algorithm = &algorithms[key->algorithm];
    if (breaks(&algorithm->k, key->k_len))
        return algorithm->k.problem;
    if (breaks(&algorithm->res, key->res_len))
        return algorithm->res.problem;
    if (breaks(&algorithm->ck, key->ck_len))
        return algorithm->ck.problem;
    if (breaks(&algorithm->ik, key->ik_len))
        return algorithm->ik.problem;
    if (key->keccak_iterations == 0)
        return "keccak-iterations must be 1 to 255";
    for (size_t i = 0; i < COUNT_OF(key->milenage.r); i++)
        if (key->milenage.r[i] > 127)
            return "each rotation of milenage-r must be 0 to 127";
    return NULL;
}

size_t aka_op_len(enum aka_algorithm algorithm)
{
    return algorithms[algorithm].op_len;
}

bool aka_key_set_op(struct aka_key *key, const uint8_t *op)
{
    const struct algorithm *algorithm = &algorithms[key->algorithm];
    return !algorithm->set_op || algorithm->set_op(key, op);
}

/* Algorithm, four numbers, K with its length, OPc, and the constants unless they are standard. */
void aka_key_write(struct byte_writer *out, const struct aka_key *key)
{
    write_bytes(out, BYTES((uint8_t)key->algorithm, key->res_len, key->ck_len, key->ik_len,
                           key->keccak_iterations));
    write_lv(out, bytes_slice(BYTES_OF(key->k), 0, key->k_len));
    write_bytes(out, bytes_at(key->opc, aka_op_len(key->algorithm)));
    const struct bytes constants = bytes_at(&key->milenage, sizeof key->milenage);
    if (!secret_equal(constants, bytes_at(&milenage_standard, constants.len)))
        write_bytes(out, constants);
}

bool aka_key_decode(struct bytes stored, struct aka_key *key)
{
    struct byte_reader in = reader_of(stored);
    uint8_t algorithm = read_u8(&in);
    if (algorithm >= COUNT_OF(algorithms))
        return false;
    aka_key_init(key, algorithm);
    key->res_len = read_u8(&in);
    key->ck_len = read_u8(&in);
    key->ik_len = read_u8(&in);
    key->keccak_iterations = read_u8(&in);
    key->k_len = read_u8(&in);
    read_into(&in, key->k, min_size(key->k_len, sizeof(key->k)));
    read_into(&in, key->opc, aka_op_len(key->algorithm));
    if (reader_has_more(&in))
        read_into(&in, &key->milenage, sizeof(key->milenage));
    if (reader_done(&in) && !aka_key_problem(key))
        return true;
    WIPE(*key);
    return false;
}
