#include "card/apps/aka/authenticate.h"

#include "card/os/pins.h"

enum {
    SPECIFIC_REFERENCE = 0x80,
};

static void load_length(const struct store *store, const char *bits, uint8_t *len)
{
    *len = (uint8_t)(store_number(store, bits, 8U * *len) / 8);
}

const char *aka_key_load(const struct store *store, struct aka_key *key)
{
    size_t algorithm = 0;
    while (aka_algorithm_names[algorithm] &&
           !store_holds_text(store, "algo", aka_algorithm_names[algorithm]))
        algorithm++;
    if (!aka_algorithm_names[algorithm])
        return "algo is unknown";

    aka_key_init(key, (enum aka_algorithm)algorithm);
    const struct bytes k = bytes_slice(store_bytes(store, "k"), 0, sizeof key->k);
    const struct bytes r = store_bytes(store, "milenage-r"), c = store_bytes(store, "milenage-c");
    bytes_copy(key->k, k);
    key->k_len = (uint8_t)k.len;
    store_read(store, aka_opc_name(key->algorithm), key->opc, aka_op_len(key->algorithm));
    load_length(store, "res-bits", &key->res_len);
    load_length(store, "ck-bits", &key->ck_len);
    load_length(store, "ik-bits", &key->ik_len);
    key->keccak_iterations = (uint8_t)store_number(store, "keccak-iterations", 1);
    bytes_copy(key->milenage.r, bytes_slice(r, 0, sizeof key->milenage.r));
    bytes_copy(key->milenage.c, bytes_slice(c, 0, sizeof key->milenage.c));
    return aka_key_problem(key);
}

uint16_t authenticate_check(const struct exchange *exchange)
{
    if (exchange->apdu.p1 || (exchange->apdu.p2 & ~CONTEXT_MASK) != SPECIFIC_REFERENCE)
        return SW_INCORRECT_P1_P2;
    return pin1_is_satisfied(exchange) ? SW_OK : SW_SECURITY_NOT_SATISFIED;
}

static uint16_t answer_auts(struct exchange *exchange, const struct aka_key *key,
                            const uint8_t *rand, uint64_t sqn_ms)
{
    uint8_t auts[AKA_AUTS_LEN];
    if (!aka_make_auts(key, rand, sqn_ms, auts))
        return SW_TECHNICAL_PROBLEM;
    write_u8(&exchange->answer, TAG_SYNC_FAILURE);
    write_lv(&exchange->answer, BYTES_OF(auts));
    return SW_OK;
}

static uint16_t answer_result(struct exchange *exchange, const struct aka_result *result,
                              bool with_kc)
{
    write_u8(&exchange->answer, TAG_SUCCESS);
    write_lv(&exchange->answer, bytes_at(result->res, result->res_len));
    write_lv(&exchange->answer, bytes_at(result->ck, result->ck_len));
    write_lv(&exchange->answer, bytes_at(result->ik, result->ik_len));
    if (with_kc)
        write_lv(&exchange->answer, BYTES_OF(result->kc));
    return SW_OK;
}

uint16_t authenticate_3g(struct exchange *exchange, enum sqn_owner owner, bool with_kc,
                         struct challenge *accepted)
{
    struct byte_reader in = reader_of(exchange->apdu.data);
    const struct bytes rand = read_lv(&in), autn = read_lv(&in);
    *accepted = (struct challenge){0};
    if (!reader_done(&in) || rand.len != AKA_RAND_LEN || autn.len != AKA_AUTN_LEN)
        return SW_WRONG_LENGTH;

    const uint64_t highest = sqn_highest(exchange->store, owner);
    struct aka_key key;
    struct aka_token token;
    struct aka_result result;
    uint16_t sw;
    if (aka_key_load(exchange->store, &key) ||
        !aka_open_autn(&key, rand.data, autn.data, &token, &result)) {
        sw = SW_TECHNICAL_PROBLEM;
    } else if (!token.authentic) {
        sw = SW_INCORRECT_MAC;
    } else if (!sqn_accept(exchange->store, owner, token.sqn)) {
        sw = answer_auts(exchange, &key, rand.data, highest);
    } else {
        *accepted = (struct challenge){rand.data, token.sqn, token.sqn > highest};
        sw = answer_result(exchange, &result, with_kc);
    }
    WIPE(key);
    WIPE(result);
    return sw;
}

uint16_t authenticate_gsm(struct exchange *exchange, struct bytes rand)
{
    void (*write)(struct byte_writer *, struct bytes) = exchange->gsm ? write_bytes : write_lv;
    struct aka_key key;
    struct aka_result result;
    if (rand.len != AKA_RAND_LEN)
        return wrong_length(exchange, AKA_RAND_LEN);
    const bool done = !aka_key_load(exchange->store, &key) && aka_compute(&key, rand.data, &result);
    if (done) {
        write(&exchange->answer, BYTES_OF(result.sres));
        write(&exchange->answer, BYTES_OF(result.kc));
    }
    WIPE(key);
    WIPE(result);
    return done ? SW_OK : SW_TECHNICAL_PROBLEM;
}
