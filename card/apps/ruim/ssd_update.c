/*
 * The SSD update. All of it happens in memory, until one write replaces the stored SSD.
 *
 *     BASE STATION CHALLENGE, UPDATE SSD, CONFIRM SSD                           the standard's
 *     the same with KEEP_SSD_PENDING, then PROVE SSD, SETTLE SSD                the mutual one
 */
#include "card/apps/ruim/commands.h"

static const char UPDATE[] = "cdma/update";

enum {
    UPDATE_SSD_LEN = CAVE_RANDSSD_LEN + 1 + ESN_FIELD_LEN,
};

/* The last step that was taken. */
enum stage {
    IDLE,
    CHALLENGED,
    GENERATED,
    CONFIRMED,
    PROVED,
};

struct update {
    enum stage stage;
    uint32_t randbs;
    bool keep_pending;
    struct station station;
    uint8_t ssd[CAVE_SSD_LEN];
};

typedef uint16_t update_step(struct exchange *exchange, struct update *update);

static uint16_t take_step(struct exchange *exchange, bool parameters_fit, size_t len,
                          update_step *step)
{
    struct update update;
    uint16_t sw = ruim_admit(exchange, parameters_fit, len);
    if (sw != SW_OK)
        return sw;
    store_read(exchange->memory, UPDATE, &update, sizeof update);
    sw = step(exchange, &update);
    if (update.stage == IDLE)
        store_erase(exchange->memory, UPDATE);
    else
        store_put(exchange->memory, UPDATE, bytes_at(&update, sizeof update));
    WIPE(update);
    return sw;
}

static void sign(const struct update *update, uint32_t rand, uint8_t signature[CAVE_SIGNATURE_LEN])
{
    const struct cave_challenge challenge = {rand, update->station.min.min1, update->station.esn};
    cave_sign(update->ssd, challenge, signature, NULL);
}

static void commit(struct exchange *exchange, struct update *update)
{
    store_put(exchange->store, ITEM_SSD, BYTES_OF(update->ssd));
    update->stage = IDLE;
}

/* The handset's seed is not used: the card has a better source. */
static uint16_t challenge(struct exchange *exchange, struct update *update)
{
    uint8_t randbs[CAVE_RAND_LEN];
    if (!entropy_fill(exchange->entropy, randbs, sizeof randbs))
        return SW_TECHNICAL_PROBLEM;
    WIPE(*update);
    update->stage = CHALLENGED;
    update->randbs = (uint32_t)load_uint(randbs, sizeof randbs);
    write_bytes(&exchange->answer, BYTES_OF(randbs));
    return SW_OK;
}

static uint16_t generate(struct exchange *exchange, struct update *update)
{
    struct byte_reader in = reader_of(exchange->apdu.data);
    uint8_t akey[CAVE_AKEY_LEN];
    if (update->stage != CHALLENGED)
        return SW_OUT_OF_SEQUENCE;
    const struct bytes randssd = read_bytes(&in, CAVE_RANDSSD_LEN);
    update->keep_pending = read_u8(&in) & KEEP_SSD_PENDING;
    if (!station_read(exchange, &in, &update->station) ||
        !store_read(exchange->store, ITEM_AKEY, akey, sizeof akey))
        return SW_CONDITIONS_NOT_SATISFIED;
    cave_generate_ssd(akey, randssd.data, update->station.esn, update->ssd);
    update->stage = GENERATED;
    WIPE(akey);
    return SW_OK;
}

/* AUTHBS has only 18 bits, so each RANDBS gets one try. Both faces refuse with 9804. */
static uint16_t confirm(struct exchange *exchange, struct update *update)
{
    uint8_t authbs[CAVE_SIGNATURE_LEN];
    if (update->stage != GENERATED)
        return SW_OUT_OF_SEQUENCE;
    sign(update, update->randbs, authbs);
    const bool genuine = secret_equal(BYTES_OF(authbs), exchange->apdu.data);
    WIPE(authbs);
    if (!genuine) {
        store_erase(exchange->memory, UPDATE);
        return exchange_commit(exchange) ? SW_GSM_ACCESS_DENIED : SW_MEMORY_PROBLEM;
    }
    if (update->keep_pending)
        update->stage = CONFIRMED;
    else
        commit(exchange, update);
    return SW_OK;
}

static uint16_t prove(struct exchange *exchange, struct update *update)
{
    struct byte_reader in = reader_of(exchange->apdu.data);
    if (update->stage < CONFIRMED)
        return SW_OUT_OF_SEQUENCE;
    const uint32_t randu = (uint32_t)read_uint(&in, CAVE_RANDU_LEN);
    sign(update, unique_rand(update->station.min, randu),
         write_space(&exchange->answer, CAVE_SIGNATURE_LEN));
    update->stage = PROVED;
    return SW_OK;
}

static uint16_t settle(struct exchange *exchange, struct update *update)
{
    if (exchange->apdu.p1 == P1_DISCARD_SSD)
        update->stage = IDLE;
    else if (update->stage == PROVED)
        commit(exchange, update);
    else
        return SW_OUT_OF_SEQUENCE;
    return SW_OK;
}

uint16_t run_base_station_challenge(struct exchange *exchange)
{
    return take_step(exchange, has_no_parameters(exchange), CAVE_RAND_LEN, challenge);
}

uint16_t run_update_ssd(struct exchange *exchange)
{
    return take_step(exchange, has_no_parameters(exchange), UPDATE_SSD_LEN, generate);
}

uint16_t run_confirm_ssd(struct exchange *exchange)
{
    return take_step(exchange, has_no_parameters(exchange), CAVE_SIGNATURE_LEN, confirm);
}

/* A CSIM has one instruction for the two. */
uint16_t run_manage_ssd(struct exchange *exchange)
{
    if (exchange->apdu.p2 == P2_CSIM_CONFIRM_SSD)
        return take_step(exchange, exchange->apdu.p1 == 0, CAVE_SIGNATURE_LEN, confirm);
    return run_update_ssd(exchange);
}

uint16_t run_prove_ssd(struct exchange *exchange)
{
    return take_step(exchange, has_no_parameters(exchange), CAVE_RANDU_LEN, prove);
}

uint16_t run_settle_ssd(struct exchange *exchange)
{
    const struct apdu *apdu = &exchange->apdu;
    return take_step(exchange, apdu->p1 <= P1_COMMIT_SSD && !apdu->p2, 0, settle);
}
