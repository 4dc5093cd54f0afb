#include "network/home/subscriber.h"

#include "network/home/sequence.h"
#include "network/home/values.h"

#include <limits.h>
#include <string.h>

enum {
    LISTED_MAX = 1000,
};

/* A stretch is of the numbers above `start` and up to `last`; see sequence.c. */
static const struct database_step steps[] = {
    {.sql = "CREATE TABLE subscriber (imsi TEXT PRIMARY KEY, mnc_length INTEGER NOT NULL,"
            " aka_key BLOB NOT NULL, amf INTEGER NOT NULL, sqn INTEGER NOT NULL,"
            " ind_bits INTEGER NOT NULL, last_rand BLOB NOT NULL, sqn_start INTEGER NOT NULL)"
            " WITHOUT ROWID;"
            "CREATE TABLE sqn_stretch (imsi TEXT NOT NULL, start INTEGER NOT NULL, last INTEGER "
            "NOT NULL);"
            "CREATE INDEX sqn_stretch_by_end ON sqn_stretch (imsi, last)"},
    {.sql = ADD_CHECKSUM("subscriber",
                         "imsi, mnc_length, aka_key, amf, sqn, ind_bits, last_rand, sqn_start")},
    {.sql = ADD_CHECKSUM("sqn_stretch", "imsi, start, last")},
    {0},
};

#define COLUMNS "imsi, mnc_length, aka_key, amf, sqn, ind_bits, last_rand, sqn_start"

static bool read_row(struct query *query, struct subscriber *subscriber)
{
    imsi_copy(subscriber->imsi, query_text(query, 0));
    subscriber->mnc_length = query_int(query, 1) == 3 ? 3 : 2;
    subscriber->amf = (uint16_t)query_int(query, 3);
    subscriber->sqn = (uint64_t)query_int(query, 4);
    subscriber->ind_bits = query_int(query, 5) ? AKA_IND_BITS : 0;
    query_copy(query, 6, subscriber->last_rand, AKA_RAND_LEN);
    subscriber->sqn_start = (uint64_t)query_int(query, 7);
    subscriber->has_pseudonyms = query_int(query, 8);
    return is_imsi(subscriber->imsi) && subscriber->sqn <= AKA_SQN_MAX &&
           credentials_decode(query_bytes(query, 2), &subscriber->credentials);
}

bool subscriber_find(struct network *network, const char *identity, struct subscriber *subscriber,
                     struct error *error)
{
    struct query query = query_start(
        network->database,
        "SELECT " COLUMNS ", EXISTS (SELECT 1 FROM pmsi WHERE pmsi.imsi = subscriber.imsi),"
        " (SELECT " DAMAGED(
            "pseudonym",
            "identity, imsi") " FROM pseudonym WHERE identity = ?1)"
                              " OR " DAMAGED("subscriber",
                                             COLUMNS) " FROM subscriber"
                                                      " WHERE imsi = coalesce((SELECT imsi FROM "
                                                      "pseudonym WHERE identity = ?1), ?1)",
        SQL(sql_text(identity)));
    const bool found = query_next(&query);
    const bool sound = found && read_row(&query, subscriber);
    if (!query_end(&query, error))
        return false;
    if (!found)
        return fail_code(error, CODE_UNKNOWN_SUBSCRIBER, "unknown subscriber %s", identity);
    if (!sound)
        return fail_code(error, CODE_DAMAGED, "%s: the record of subscriber %s is damaged",
                         database_path(network->database), identity);
    return true;
}

bool subscriber_next(struct network *network, char imsi[IMSI_SIZE], struct error *error)
{
    char after[IMSI_SIZE];
    imsi_copy(after, imsi);
    struct query query = query_start(
        network->database, "SELECT min(imsi) FROM subscriber WHERE imsi > ?", SQL(sql_text(after)));
    const char *next = query_next(&query) ? query_text(&query, 0) : "";
    const bool sound = !*next || (is_imsi(next) && strcmp(next, after) > 0);
    imsi_copy(imsi, next);
    if (!query_end(&query, error))
        return false;
    if (!sound)
        return fail_damaged(network->database, "an IMSI is none, or out of order", error);
    return true;
}

bool subscriber_has_keys(const struct subscriber *subscriber, const struct pairs *card)
{
    static const uint8_t rand[AKA_RAND_LEN];
    struct credentials credentials;
    struct aka_result ours = {0}, theirs = {0};
    const char *warning;
    credentials_init(&credentials, AKA_MILENAGE);
    const bool same =
        credentials_change(&credentials, card, &warning, &(struct error){0}) &&
        aka_compute(&credentials.key, rand, &theirs) &&
        aka_compute(&subscriber->credentials.key, rand, &ours) &&
        secret_equal(bytes_at(ours.ck, ours.ck_len), bytes_at(theirs.ck, theirs.ck_len));
    WIPE(credentials);
    WIPE(ours);
    WIPE(theirs);
    return same;
}

bool subscriber_store_sqn(struct network *network, const struct subscriber *subscriber,
                          struct error *error)
{
    return query_run(
        network->database,
        "UPDATE subscriber SET sqn = ?1, sqn_start = ?2, last_rand = ?3, " ADJUST_CHECKSUM(
            "sqn, sqn_start, last_rand", "?1, ?2, ?3") " WHERE imsi = ?4",
        SQL(sql_int((int64_t)subscriber->sqn), sql_int((int64_t)subscriber->sqn_start),
            sql_blob(BYTES_OF(subscriber->last_rand)), sql_text(subscriber->imsi)),
        error);
}

/* Runs `sql` with the columns as its values, in their order. */
static bool write_row(struct network *network, const char *sql, const struct subscriber *subscriber,
                      struct error *error)
{
    uint8_t key[CREDENTIALS_ENCODED_MAX];
    struct byte_writer out = WRITER_OF(key);
    credentials_write(&out, &subscriber->credentials);
    const bool stored = query_run(
        network->database, sql,
        SQL(sql_text(subscriber->imsi), sql_int((int64_t)subscriber->mnc_length),
            sql_blob(written(&out)), sql_int(subscriber->amf), sql_int((int64_t)subscriber->sqn),
            sql_int(subscriber->ind_bits), sql_blob(BYTES_OF(subscriber->last_rand)),
            sql_int((int64_t)subscriber->sqn_start)),
        error);
    WIPE(key);
    return stored;
}

static bool apply(struct network *network, const struct pairs *settings,
                  struct subscriber *subscriber, struct error *error)
{
    uint64_t amf = subscriber->amf, sqn = subscriber->sqn;
    const char *warning;
    const bool applied = credentials_change(&subscriber->credentials, settings, &warning, error) &&
                         credentials_check_operator(&subscriber->credentials, error) &&
                         value_hex_number(settings, "amf", AKA_AMF_LEN, &amf, error) &&
                         value_sqn(settings, &sqn, error) &&
                         value_ind_bits(settings, &subscriber->ind_bits, error);
    subscriber->amf = (uint16_t)amf;
    if (applied && warning && network->warn)
        network->warn(NULL, warning);
    return applied && (sqn == subscriber->sqn || sequence_set(network, subscriber, sqn, error));
}

static bool enrol(struct network *network, const struct enrolee *card, struct error *error)
{
    struct subscriber subscriber = {
        .mnc_length = card->mnc_length, .amf = USUAL_AMF, .ind_bits = AKA_IND_BITS};
    imsi_copy(subscriber.imsi, card->imsi);
    credentials_init(&subscriber.credentials, AKA_MILENAGE);
    const bool tried =
        apply(network, card->settings, &subscriber, error) &&
        write_row(
            network,
            "INSERT OR IGNORE INTO subscriber SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, :checksum"
            " WHERE NOT EXISTS (SELECT 1 FROM pseudonym WHERE identity = ?1)",
            &subscriber, error);
    WIPE(subscriber);
    if (!tried)
        return false;
    if (database_changes(network->database) == 1)
        return true;
    error_set_code(error, CODE_DUPLICATE,
                   "%s is already in %s, as an IMSI or a pseudonym; choose another", card->imsi,
                   database_path(network->database));
    return fail_in_setting(error, "imsi");
}

static bool set_together(struct network *network, const char *imsi, const struct pairs *settings,
                         struct error *error)
{
    struct subscriber subscriber;
    const bool done =
        subscriber_find(network, imsi, &subscriber, error) &&
        apply(network, settings, &subscriber, error) &&
        write_row(network, "REPLACE INTO subscriber VALUES (?, ?, ?, ?, ?, ?, ?, ?, :checksum)",
                  &subscriber, error);
    WIPE(subscriber);
    return done;
}

static json_t *json_hex_number(uint64_t value, size_t len)
{
    uint8_t bytes[sizeof value];
    store_uint(bytes, value, len);
    return json_hex(bytes_at(bytes, len));
}

/* Shows the constants only where they differ from the standard's. */
static void show_constants(const struct milenage_constants *own, bool secrets, json_t *object)
{
    struct aka_key standard;
    aka_key_init(&standard, AKA_MILENAGE);
    const uint8_t *r = own->r;
    const struct bytes c = bytes_at(own->c, sizeof own->c);
    if (!bytes_equal(BYTES_OF(own->r), BYTES_OF(standard.milenage.r)))
        json_object_set_new(object, "milenage-r",
                            json_sprintf("%d,%d,%d,%d,%d", r[0], r[1], r[2], r[3], r[4]));
    if (secrets && !secret_equal(c, bytes_at(standard.milenage.c, c.len)))
        json_object_set_new(object, "milenage-c", json_hex(c));
}

static void show_key(const struct credentials *credentials, bool secrets, json_t *object)
{
    const struct aka_key *key = &credentials->key;
    const bool tuak = key->algorithm == AKA_TUAK;
    const size_t op_len = aka_op_len(key->algorithm);
    json_object_set_new(object, "algo", json_string(aka_algorithm_names[key->algorithm]));
    if (secrets)
        json_object_set_new(object, "k", json_hex(bytes_at(key->k, key->k_len)));
    if (secrets && op_len && credentials->op_len)
        json_object_set_new(object, aka_op_name(key->algorithm),
                            json_hex(bytes_at(credentials->op, op_len)));
    if (secrets && op_len)
        json_object_set_new(object, aka_opc_name(key->algorithm),
                            json_hex(bytes_at(key->opc, op_len)));
    json_object_set_new(object, "res-bits", json_decimal((uint64_t)key->res_len * CHAR_BIT));
    if (key->algorithm == AKA_MILENAGE)
        show_constants(&key->milenage, secrets, object);
    if (tuak) {
        json_object_set_new(object, "ck-bits", json_decimal((uint64_t)key->ck_len * CHAR_BIT));
        json_object_set_new(object, "ik-bits", json_decimal((uint64_t)key->ik_len * CHAR_BIT));
        json_object_set_new(object, "keccak-iterations", json_decimal(key->keccak_iterations));
    }
}

static bool show_subscriber(struct network *network, const char *imsi, bool secrets, json_t *object,
                            struct error *error)
{
    struct subscriber subscriber;
    const bool found = subscriber_find(network, imsi, &subscriber, error);
    if (found) {
        json_object_set_new(object, "imsi", json_string(subscriber.imsi));
        json_object_set_new(object, "mnc-length", json_decimal(subscriber.mnc_length));
        show_key(&subscriber.credentials, secrets, object);
        json_object_set_new(object, "amf", json_hex_number(subscriber.amf, AKA_AMF_LEN));
        json_object_set_new(object, "sqn", json_hex_number(subscriber.sqn, AKA_SQN_LEN));
        json_object_set_new(object, "sqn-check",
                            json_string(subscriber.ind_bits ? "array" : "window"));
    }
    WIPE(subscriber);
    return found;
}

static bool show_network(struct network *network, bool secrets, json_t *object, struct error *error)
{
    (void)secrets;
    struct query query =
        query_start(network->database, "SELECT count(*) FROM subscriber", NO_VALUES);
    if (query_next(&query))
        json_object_set_new(object, "subscriber-count", json_integer(query_int(&query, 0)));
    if (!query_end(&query, error))
        return false;

    json_t *list = json_array();
    query = query_start(network->database,
                        "SELECT imsi, sqn, " DAMAGED(
                            "subscriber", COLUMNS) " FROM subscriber ORDER BY imsi LIMIT ?",
                        SQL(sql_int(LISTED_MAX)));
    while (query_next(&query))
        json_array_append_new(
            list, json_pack("{ss so}", "imsi", query_text(&query, 0), "sqn",
                            json_hex_number((uint64_t)query_int(&query, 1), AKA_SQN_LEN)));
    json_object_set_new(object, "subscribers", list);
    return query_end(&query, error);
}

static const struct network_setting settings[] = {
    {.name = "sqn", .help = "the last sequence number issued, 12 hex digits"},
    {.name = "sqn-check", .help = "how SQN rises: array steps over 5 IND bits, window steps by 1"},
    {.name = "amf", .help = "the AMF field of each challenge, 4 hex digits"},
    {.name = "algo", .help = "the AKA algorithm: milenage, tuak or xor"},
    {.name = "k", .help = "the subscriber's key K, in hex"},
    {.name = "op", .help = "Milenage's operator key OP, from which OPc is derived"},
    {.name = "opc", .help = "Milenage's derived operator key OPc, in hex"},
    {.name = "top", .help = "TUAK's operator key TOP, from which TOPc is derived"},
    {.name = "topc", .help = "TUAK's derived operator key TOPc, in hex"},
    {.name = "res-bits", .help = "the size of the response RES, in bits"},
    {.name = "ck-bits", .help = "the size of TUAK's cipher key CK, in bits"},
    {.name = "ik-bits", .help = "the size of TUAK's integrity key IK, in bits"},
    {.name = "keccak-iterations", .help = "how many times TUAK runs Keccak"},
    {.name = "milenage-r", .help = "Milenage's rotations r1 to r5, with commas between"},
    {.name = "milenage-c", .help = "Milenage's constants c1 to c5, joined, in hex"},
    {0},
};

const struct protocol_store subscriber_store = {
    .name = "subscriber",
    .steps = steps,
    .enrol = enrol,
    .show_subscriber = show_subscriber,
    .show_network = show_network,
    .settings = settings,
    .set_together = set_together,
};
