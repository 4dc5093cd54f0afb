/* The workloads that need no reader: a stored card, SQLite by itself, and Milenage. */
#include "apdu/base/hex.h"
#include "apdu/select.h"
#include "apdu/sw.h"
#include "apdu/usim.h"
#include "bench/workload.h"
#include "card/bank.h"
#include "terminal/link/uicc.h"

#include <sqlite3.h>
#include <stdio.h>
#include <string.h>

enum {
    AMF = 0x8000,
    SQN_STEP = 1 << AKA_IND_BITS, /* the next SEQ, in the same slot of the array */
    SYNC_FAILURE_LEN = 2 + AKA_AUTS_LEN,
};

/* TS 35.208 set 1 */
static const char k[] = "465B5CE8B199B49FAA5F0A2EE238A6BC";
static const char opc[] = "CD63CB71954A9F4E48A5994E37A02BAF";

static struct aka_key known_key(void)
{
    struct aka_key key;
    aka_key_init(&key, AKA_MILENAGE);
    hex_decode_exact(k, key.k, key.k_len);
    hex_decode_exact(opc, key.opc, aka_op_len(AKA_MILENAGE));
    return key;
}

void bench_imsi(unsigned index, char imsi[IMSI_SIZE])
{
    snprintf(imsi, IMSI_SIZE, "00101%010u", index + 1);
}

static bool add_card(struct bank_writer *bank, unsigned index, struct error *error)
{
    char imsi[IMSI_SIZE];
    struct pairs settings = {0};
    struct card_identity made;
    bench_imsi(index, imsi);
    const bool added =
        pairs_add(&settings, "imsi", imsi, error) && pairs_add(&settings, "k", k, error) &&
        pairs_add(&settings, "opc", opc, error) && bank_add(bank, &settings, &made, error);
    pairs_clear(&settings);
    return added;
}

bool bench_make_cards(unsigned count, struct error *error)
{
    struct bank_writer *bank = bank_create(BENCH_CARD, NULL, error);
    bool made = bank != NULL;
    for (unsigned i = 0; made && i < count; i++)
        made = add_card(bank, i, error);
    if (made)
        return bank_finish(bank, error);
    bank_abandon(bank);
    return false;
}

static bool write_challenge(struct byte_writer *out, const struct aka_key *key, uint64_t sqn)
{
    uint8_t rand[AKA_RAND_LEN] = {0};
    struct aka_vector vector;
    store_uint(rand, sqn, sizeof sqn);
    if (!aka_make_vector(key, rand, sqn, AMF, &vector))
        return false;
    write_bytes(
        out, BYTES(CLA_ISO, INS_AUTHENTICATE, 0, CONTEXT_3G, 1 + AKA_RAND_LEN + 1 + AKA_AUTN_LEN));
    write_lv(out, BYTES_OF(vector.rand));
    write_lv(out, BYTES_OF(vector.autn));
    return true;
}

/* Before GET RESPONSE, only the length on offer tells acceptance from a call to resynchronise. */
static bool was_accepted(const struct response *response)
{
    if (response->data.len)
        return response->data.data[0] == TAG_SUCCESS;
    return response->sw > (SW_RESPONSE_WAITING | SYNC_FAILURE_LEN) &&
           response->sw <= (SW_RESPONSE_WAITING | 0xFF);
}

bool bench_select(struct link *link, struct samples *samples, struct error *error)
{
    const struct bytes select = BYTES(CLA_ISO, INS_SELECT, SELECT_P1_FID, SELECT_P2_NO_DATA,
                                      FID_LEN, FID_MF >> 8, FID_MF & 0xFF);
    while (samples_wanted(samples)) {
        struct response response;
        sample_start(samples);
        if (!link_transmit(link, select, &response, error))
            return false;
        sample_end(samples, 1);
        if (response.sw != SW_OK)
            return link_fail(link, "SELECT", response.sw, error);
    }
    return true;
}

/* `send` is link_transmit() or link_exchange(). */
static bool time_challenges(struct link *link,
                            bool (*send)(struct link *, struct bytes, struct response *,
                                         struct error *),
                            struct samples *samples, struct error *error)
{
    const struct aka_key key = known_key();
    if (!uicc_select_usim(&(struct uicc){.link = link}, error))
        return false;
    for (uint64_t sqn = SQN_STEP; samples_wanted(samples); sqn += SQN_STEP) {
        uint8_t buffer[APDU_SHORT_MAX];
        struct byte_writer command = WRITER_OF(buffer);
        struct response response;
        if (!write_challenge(&command, &key, sqn))
            return fail(error, ERROR_ENVIRONMENT, "OpenSSL failed");
        sample_start(samples);
        if (!send(link, written(&command), &response, error))
            return false;
        sample_end(samples, 1);
        if (!was_accepted(&response))
            return link_fail(link, "AUTHENTICATE", response.sw, error);
    }
    return true;
}

bool bench_authenticate_and_fetch(struct link *link, struct samples *samples, struct error *error)
{
    return time_challenges(link, link_exchange, samples, error);
}

bool bench_authenticate_once(struct link *link, struct error *error)
{
    const struct aka_key key = known_key();
    uint8_t buffer[APDU_SHORT_MAX];
    struct byte_writer command = WRITER_OF(buffer);
    struct response response;
    if (!write_challenge(&command, &key, SQN_STEP))
        return fail(error, ERROR_ENVIRONMENT, "OpenSSL failed");
    return uicc_select_usim(&(struct uicc){.link = link}, error) &&
           link_exchange(link, written(&command), &response, error) &&
           (was_accepted(&response) || link_fail(link, "AUTHENTICATE", response.sw, error));
}

static bool run_authenticate(const struct bench *bench, struct samples *samples,
                             struct error *error)
{
    (void)bench;
    struct link *link = bench_make_cards(1, error) ? link_open_card(BENCH_CARD, NULL, error) : NULL;
    const bool done = link && time_challenges(link, link_transmit, samples, error);
    link_close(link);
    return done;
}

/* As in a card file, a commit survives the process. Each statement is one commit. */
static bool run_sqlite(const struct bench *bench, struct samples *samples, struct error *error)
{
    (void)bench;
    static const char set_up[] = "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                                 "CREATE TABLE t (id INTEGER PRIMARY KEY, n INTEGER);"
                                 "INSERT INTO t VALUES (1, 0)";
    sqlite3 *database;
    sqlite3_stmt *update = NULL;
    bool done = sqlite3_open("bare.db", &database) == SQLITE_OK &&
                sqlite3_exec(database, set_up, NULL, NULL, NULL) == SQLITE_OK &&
                sqlite3_prepare_v2(database, "UPDATE t SET n = n + 1 WHERE id = 1", -1, &update,
                                   NULL) == SQLITE_OK;
    while (done && samples_wanted(samples)) {
        sample_start(samples);
        done = sqlite3_step(update) == SQLITE_DONE && sqlite3_reset(update) == SQLITE_OK;
        sample_end(samples, 1);
    }
    if (!done)
        error_set(error, ERROR_ENVIRONMENT, "%s", sqlite3_errmsg(database));
    sqlite3_finalize(update);
    sqlite3_close(database);
    return done;
}

static bool run_milenage(const struct bench *bench, struct samples *samples, struct error *error)
{
    (void)bench;
    struct aka_key key = known_key();
    const uint8_t rand[AKA_RAND_LEN] = {0};
    struct aka_vector vector;
    for (uint64_t serial = 0; samples_wanted(samples);) {
        sample_start(samples);
        for (unsigned i = 0; i < VECTORS_PER_SAMPLE; i++, serial++) {
            memcpy(key.k, &serial, sizeof serial);
            if (!aka_make_vector(&key, rand, SQN_STEP, AMF, &vector))
                return fail(error, ERROR_ENVIRONMENT, "OpenSSL failed");
        }
        sample_end(samples, VECTORS_PER_SAMPLE);
    }
    return true;
}

const struct workload authenticate_in_process = {"AUTHENTICATE in-process", run_authenticate};
const struct workload sqlite_yardstick = {"one bare SQLite commit", run_sqlite};
const struct workload milenage_vectors = {"Milenage vector, new key", run_milenage};
