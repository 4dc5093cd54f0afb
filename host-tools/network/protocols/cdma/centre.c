#include "network/protocols/cdma/centre.h"

#include "network/home/values.h"

#include <inttypes.h>
#include <stdio.h>

/* An IMSI_M alone may recur: it can be a pseudonym that was retired and given out again. */
static const struct database_step steps[] = {
    {.sql = "CREATE TABLE cdma (imsi TEXT PRIMARY KEY, imsi_m TEXT NOT NULL, esn INTEGER NOT NULL,"
            " akey BLOB NOT NULL, ssd BLOB NOT NULL, count INTEGER NOT NULL,"
            " count_pending INTEGER NOT NULL, UNIQUE (imsi_m, esn)) WITHOUT ROWID"},
    {.sql = ADD_CHECKSUM("cdma", "imsi, imsi_m, esn, akey, ssd, count, count_pending")},
    {0},
};

#define COLUMNS "imsi, imsi_m, esn, akey, ssd, count, count_pending"
#define SELECT_ROW "SELECT " COLUMNS ", " DAMAGED("cdma", COLUMNS) " FROM cdma"

/* Ends the query. `key` is what it looked for. */
static bool read_row(struct network *network, struct query query, const char *key,
                     struct cdma_subscriber *subscriber, struct error *error)
{
    const bool found = query_next(&query);
    if (found) {
        imsi_copy(subscriber->imsi, query_text(&query, 0));
        imsi_copy(subscriber->imsi_m, query_text(&query, 1));
        subscriber->esn = (uint32_t)query_int(&query, 2);
        query_copy(&query, 3, subscriber->akey, CAVE_AKEY_LEN);
        query_copy(&query, 4, subscriber->ssd, CAVE_SSD_LEN);
        subscriber->count = (uint64_t)query_int(&query, 5) % COUNT_MODULUS;
        subscriber->count_pending = query_int(&query, 6);
    }
    if (!query_end(&query, error))
        return false;
    if (!found)
        return fail(error, ERROR_REFUSED, "unknown subscriber %s", key);
    if (!is_imsi(subscriber->imsi_m))
        return fail_code(error, CODE_DAMAGED, "%s: the CDMA record of subscriber %s is damaged",
                         database_path(network->database), key);
    return true;
}

static bool find_by_imsi(struct network *network, const char *imsi,
                         struct cdma_subscriber *subscriber, struct error *error)
{
    const struct query query =
        query_start(network->database, SELECT_ROW " WHERE imsi = ?", SQL(sql_text(imsi)));
    return read_row(network, query, imsi, subscriber, error);
}

bool centre_find(struct network *network, const char *imsi_m, uint32_t esn,
                 struct cdma_subscriber *subscriber, struct error *error)
{
    const struct query query =
        query_start(network->database, SELECT_ROW " WHERE imsi_m = ? ORDER BY esn != ?",
                    SQL(sql_text(imsi_m), sql_int(esn)));
    if (!read_row(network, query, imsi_m, subscriber, error))
        return false;
    if (subscriber->esn != esn)
        return fail(error, ERROR_REFUSED, "ESN %08" PRIX32 " is not that of subscriber %s", esn,
                    imsi_m);
    return true;
}

bool centre_store_ssd(struct network *network, struct cdma_subscriber *subscriber,
                      const uint8_t ssd[CAVE_SSD_LEN], struct error *error)
{
    if (!query_run(network->database,
                   "UPDATE cdma SET ssd = ?1, " ADJUST_CHECKSUM("ssd", "?1") " WHERE imsi = ?2",
                   SQL(sql_blob(bytes_at(ssd, CAVE_SSD_LEN)), sql_text(subscriber->imsi)), error))
        return false;
    bytes_copy(subscriber->ssd, bytes_at(ssd, CAVE_SSD_LEN));
    return true;
}

bool centre_store_count(struct network *network, struct cdma_subscriber *subscriber, unsigned count,
                        bool pending, struct error *error)
{
    count %= COUNT_MODULUS;
    if (count == subscriber->count && pending == subscriber->count_pending)
        return true;
    if (!query_run(network->database,
                   "UPDATE cdma SET count = ?1, count_pending = ?2, " ADJUST_CHECKSUM(
                       "count, count_pending", "?1, ?2") " WHERE imsi = ?3",
                   SQL(sql_int(count), sql_int(pending), sql_text(subscriber->imsi)), error))
        return false;
    subscriber->count = (uint8_t)count;
    subscriber->count_pending = pending;
    return true;
}

bool centre_accepts_count(const struct cdma_subscriber *subscriber, unsigned count)
{
    return count == subscriber->count ||
           (subscriber->count_pending && count == (subscriber->count + 1U) % COUNT_MODULUS);
}

/* Runs `sql` with the columns as its values, in their order. It must change one row. */
static bool write_row(struct network *network, const char *sql,
                      const struct cdma_subscriber *subscriber, struct error *error)
{
    if (!query_run(network->database, sql,
                   SQL(sql_text(subscriber->imsi), sql_text(subscriber->imsi_m),
                       sql_int(subscriber->esn), sql_blob(BYTES_OF(subscriber->akey)),
                       sql_blob(BYTES_OF(subscriber->ssd)), sql_int(subscriber->count),
                       sql_int(subscriber->count_pending)),
                   error))
        return false;
    if (database_changes(network->database) == 1)
        return true;
    error_set_code(error, CODE_DUPLICATE,
                   "%s is already in %s with the same esn; choose another of either",
                   subscriber->imsi_m, database_path(network->database));
    return fail_in_setting(error, "imsi-m");
}

/* Stores the IMSI_M in the form that a card gives back. */
static bool set_imsi_m(struct cdma_subscriber *subscriber, const char *text, struct error *error)
{
    uint8_t content[EF_IMSI_M_LEN];
    if (!is_imsi(text))
        return fail_setting(error, "imsi-m", "'%.40s' is not %d to %d digits", text,
                            IMSI_MIN_DIGITS, IMSI_MAX_DIGITS);
    ef_imsi_m_encode(text, content);
    return ef_imsi_m_decode(BYTES_OF(content), subscriber->imsi_m);
}

/* As on the card, a typed key clears the SSD. */
static bool set_akey(struct cdma_subscriber *subscriber, const char *text, struct error *error)
{
    if (cave_akey_is_typed(text))
        WIPE(subscriber->ssd);
    if (!cave_akey_parse(text, subscriber->esn, subscriber->akey, error))
        return fail_in_setting(error, "akey");
    return true;
}

static bool set_count(struct cdma_subscriber *subscriber, const char *text, struct error *error)
{
    uint64_t count;
    if (!decimal_decode(text, COUNT_MODULUS - 1, &count))
        return fail_setting(error, "cdma-count", "'%.40s' is not a number from 0 to %d", text,
                            COUNT_MODULUS - 1);
    subscriber->count = (uint8_t)count;
    subscriber->count_pending = false;
    return true;
}

static bool apply(const struct pairs *settings, struct cdma_subscriber *subscriber,
                  struct error *error)
{
    const char *imsi_m = pairs_get(settings, "imsi-m"), *akey = pairs_get(settings, "akey"),
               *count = pairs_get(settings, "cdma-count");
    uint64_t esn = subscriber->esn;
    if (!value_hex_number(settings, "esn", CAVE_ESN_LEN, &esn, error))
        return false;
    subscriber->esn = (uint32_t)esn;
    if (imsi_m && !set_imsi_m(subscriber, imsi_m, error))
        return false;
    if (akey && !set_akey(subscriber, akey, error))
        return false;
    if (count && !set_count(subscriber, count, error))
        return false;
    return value_hex(settings, "ssd", subscriber->ssd, CAVE_SSD_LEN, error);
}

/* Coding may add a zero, so texts that differ can be one IMSI_M. */
static bool same_imsi_m(const char *a, const char *b)
{
    uint8_t of_a[EF_IMSI_M_LEN], of_b[EF_IMSI_M_LEN];
    ef_imsi_m_encode(a, of_a);
    ef_imsi_m_encode(b, of_b);
    return bytes_equal(BYTES_OF(of_a), BYTES_OF(of_b));
}

/* An IMSI_M that was the card's own pseudonym becomes the one that the network has chosen. */
static bool follow_pseudonym(const struct enrolee *card, struct cdma_subscriber *subscriber,
                             struct error *error)
{
    const char *own = pairs_get(card->settings, "pseudonym");
    if (!own)
        return true;
    if (same_imsi_m(own, subscriber->imsi_m) &&
        !set_imsi_m(subscriber, enrolee_get(card, "pseudonym"), error))
        return false;
    return pairs_set(card->provision, "imsi-m", subscriber->imsi_m, error);
}

static bool enrol(struct network *network, const struct enrolee *card, struct error *error)
{
    struct cdma_subscriber subscriber = {0};
    if (!pairs_get(card->settings, "imsi-m") || !pairs_get(card->settings, "akey"))
        return true;
    imsi_copy(subscriber.imsi, card->imsi);
    const bool enrolled =
        apply(card->settings, &subscriber, error) && follow_pseudonym(card, &subscriber, error) &&
        write_row(network, "INSERT OR IGNORE INTO cdma VALUES (?, ?, ?, ?, ?, ?, ?, :checksum)",
                  &subscriber, error);
    WIPE(subscriber);
    return enrolled;
}

static bool set_together(struct network *network, const char *imsi, const struct pairs *settings,
                         struct error *error)
{
    struct cdma_subscriber subscriber;
    const bool done = find_by_imsi(network, imsi, &subscriber, error) &&
                      apply(settings, &subscriber, error) &&
                      write_row(network,
                                "UPDATE OR IGNORE cdma SET imsi_m = ?2, esn = ?3, akey = ?4,"
                                " ssd = ?5, count = ?6, count_pending = ?7, checksum = :checksum"
                                " WHERE imsi = ?1",
                                &subscriber, error);
    WIPE(subscriber);
    return done;
}

static void describe(const struct cdma_subscriber *subscriber, bool secrets, json_t *object)
{
    json_object_set_new(object, "imsi-m", json_string(subscriber->imsi_m));
    json_object_set_new(object, "esn", json_sprintf("%08" PRIx32, subscriber->esn));
    if (secrets) {
        json_object_set_new(object, "akey", json_hex(BYTES_OF(subscriber->akey)));
        json_object_set_new(object, "ssd", json_hex(BYTES_OF(subscriber->ssd)));
    }
    json_object_set_new(object, "cdma-count", json_decimal(subscriber->count));
    json_object_set_new(object, "cdma-count-pending", json_boolean(subscriber->count_pending));
}

static bool show_subscriber(struct network *network, const char *imsi, bool secrets, json_t *object,
                            struct error *error)
{
    struct cdma_subscriber subscriber;
    const bool found = find_by_imsi(network, imsi, &subscriber, error);
    if (found)
        describe(&subscriber, secrets, object);
    WIPE(subscriber);
    return found || error->kind == ERROR_REFUSED;
}

static const struct network_setting settings[] = {
    {.name = "imsi-m", .help = "the identity that the card gives a CDMA network"},
    {.name = "esn", .help = "the CDMA serial number of the card, 8 hex digits"},
    {.name = "akey", .help = "the CDMA A-key: 16 hex digits, or 26 decimal ones, which clear ssd"},
    {.name = "ssd", .help = "the CDMA shared secret, SSD_A and then SSD_B, 32 hex digits"},
    {.name = "cdma-count", .help = "the CDMA call counter COUNT, 0 to 63"},
    {0},
};

const struct protocol_store cdma_store = {
    .name = "cdma",
    .steps = steps,
    .enrol = enrol,
    .show_subscriber = show_subscriber,
    .settings = settings,
    .set_together = set_together,
};
