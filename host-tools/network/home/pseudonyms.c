#include "network/home/pseudonyms.h"

#include "card/crypto/pmsi.h"
#include "network/home/values.h"

#include <string.h>

enum advance {
    ADVANCE_REQUEST,
    ADVANCE_CONFIRMED,
};

static const char *const advance_names[] = {"request", "confirmed", NULL};

enum {
    /* With nine tenths of the MSINs taken, this many draws all fail once in 5 * 10^11 times. */
    DRAWS_MAX = 256,
    /* An import does not say how many IMSIs follow, so this share of the space is left to them. */
    SPARED_SHARE = 1000,
};

/* `pseudonym` is the index by which a subscriber is found; `pmsi` says which one is which. */
static const struct database_step steps[] = {
    {.sql = "CREATE TABLE pmsi (imsi TEXT PRIMARY KEY, key BLOB NOT NULL, advance INTEGER NOT NULL,"
            " past TEXT NOT NULL, present TEXT NOT NULL, next TEXT NOT NULL,"
            " confirmed_sqn INTEGER NOT NULL) WITHOUT ROWID;"
            "CREATE TABLE pseudonym (identity TEXT PRIMARY KEY, imsi TEXT NOT NULL) WITHOUT ROWID"},
    {.sql = ADD_CHECKSUM("pmsi", "imsi, key, advance, past, present, next, confirmed_sqn")},
    {.sql = ADD_CHECKSUM("pseudonym", "identity, imsi")},
    {0},
};

#define COLUMNS "key, advance, past, present, next, confirmed_sqn"

/* The paper's kappa, p and p'. Only ADVANCE_CONFIRMED keeps a past one. Wipe it after use. */
struct record {
    const char *imsi;
    size_t mnc_length;
    uint64_t spared; /* MSINs after the IMSI's that no pseudonym may take */
    uint8_t key[PMSI_KEY_LEN];
    int advance;
    char past[IMSI_SIZE], current[IMSI_SIZE], next[IMSI_SIZE];
    uint64_t confirmed_sqn; /* the highest that the card is known to have accepted */
};

/* Without a row, the pseudonyms stay empty. */
static bool load(struct network *network, const char *imsi, size_t mnc_length,
                 struct record *record, struct error *error)
{
    *record = (struct record){.imsi = imsi, .mnc_length = mnc_length};
    struct query query = query_start(
        network->database,
        "SELECT " COLUMNS ", " DAMAGED("pmsi", "imsi, " COLUMNS) " FROM pmsi WHERE imsi = ?",
        SQL(sql_text(imsi)));
    if (query_next(&query)) {
        query_copy(&query, 0, record->key, sizeof record->key);
        record->advance = query_int(&query, 1) ? ADVANCE_CONFIRMED : ADVANCE_REQUEST;
        imsi_copy(record->past, query_text(&query, 2));
        imsi_copy(record->current, query_text(&query, 3));
        imsi_copy(record->next, query_text(&query, 4));
        record->confirmed_sqn = (uint64_t)query_int(&query, 5);
    }
    return query_end(&query, error);
}

static bool store(struct network *network, const struct record *record, struct error *error)
{
    return query_run(network->database, "REPLACE INTO pmsi VALUES (?, ?, ?, ?, ?, ?, ?, :checksum)",
                     SQL(sql_text(record->imsi), sql_blob(BYTES_OF(record->key)),
                         sql_int(record->advance), sql_text(record->past),
                         sql_text(record->current), sql_text(record->next),
                         sql_int((int64_t)record->confirmed_sqn)),
                     error);
}

/* Takes `identity` for the subscriber, unless it is a pseudonym or an IMSI already. */
static bool claim(struct network *network, const struct record *record, const char *identity,
                  bool *claimed, struct error *error)
{
    const bool tried = query_run(network->database,
                                 "INSERT OR IGNORE INTO pseudonym SELECT ?1, ?2, :checksum"
                                 " WHERE NOT EXISTS (SELECT 1 FROM subscriber WHERE imsi = ?1)",
                                 SQL(sql_text(identity), sql_text(record->imsi)), error);
    *claimed = tried && database_changes(network->database) == 1;
    return tried;
}

static bool release(struct network *network, char identity[IMSI_SIZE], struct error *error)
{
    const bool released =
        !identity[0] || query_run(network->database, "DELETE FROM pseudonym WHERE identity = ?",
                                  SQL(sql_text(identity)), error);
    identity[0] = '\0';
    return released;
}

static bool is_spared(const struct record *record, uint64_t msin)
{
    const uint64_t own = pmsi_msin(record->imsi, record->mnc_length);
    return msin >= own && msin - own <= record->spared;
}

static bool draw(struct network *network, const struct record *record, char identity[IMSI_SIZE],
                 struct error *error)
{
    const uint64_t count = pmsi_msin_count(record->imsi, record->mnc_length);
    for (size_t i = 0; i < DRAWS_MAX; i++) {
        uint8_t random[sizeof(uint64_t)];
        if (!network_random(network, random, sizeof random, error))
            return false;
        const uint64_t msin = load_uint(random, sizeof random) % count;
        if (is_spared(record, msin))
            continue;
        bool claimed;
        pmsi_with_msin(record->imsi, record->mnc_length, msin, identity);
        if (!claim(network, record, identity, &claimed, error))
            return false;
        if (claimed)
            return true;
    }
    return fail(error, ERROR_REFUSED,
                "no free pseudonym: nearly all MSINs of %zu digits are taken; use longer IMSIs",
                strlen(record->imsi) - MCC_DIGITS - record->mnc_length);
}

/* The new one is drawn while the old ones still count as taken, so none comes straight back. */
static bool shift(struct network *network, struct record *record, struct error *error)
{
    char fresh[IMSI_SIZE];
    if (!draw(network, record, fresh, error) || !release(network, record->past, error) ||
        (record->advance == ADVANCE_REQUEST && !release(network, record->current, error)))
        return false;
    memcpy(record->past, record->current, IMSI_SIZE);
    memcpy(record->current, record->next, IMSI_SIZE);
    memcpy(record->next, fresh, IMSI_SIZE);
    return store(network, record, error);
}

bool pseudonyms_explain_unknown(struct network *network, const char *identity, struct error *error)
{
    struct query query = query_start(network->database, "SELECT 1 FROM pmsi LIMIT 1", NO_VALUES);
    const bool in_use = query_next(&query);
    if (query_end(&query, error) && in_use)
        error_set_code(
            error, CODE_UNKNOWN_SUBSCRIBER,
            "unknown subscriber %s; if that is a pseudonym which a restore or a lock-out left"
            " behind, run 'vuicc network set NET IMSI pseudonym=%s'",
            identity, identity);
    return false;
}

bool pseudonyms_requested(struct network *network, const struct subscriber *subscriber,
                          const char *identity, struct error *error)
{
    struct record record;
    bool done = load(network, subscriber->imsi, subscriber->mnc_length, &record, error);
    if (done && record.advance == ADVANCE_REQUEST && strcmp(identity, record.next) == 0)
        done = shift(network, &record, error);
    WIPE(record);
    return done;
}

bool pseudonyms_make_rand(struct network *network, const struct subscriber *subscriber,
                          struct issued_vector *vector, struct error *error)
{
    struct record record;
    bool done = load(network, subscriber->imsi, subscriber->mnc_length, &record, error);
    const struct pmsi_content content = {pmsi_msin(record.next, record.mnc_length),
                                         subscriber->sqn};
    if (done && !pmsi_hide(record.key, content, network->entropy, vector->aka.rand))
        done = fail_crypto(error);
    memcpy(vector->pseudonym, record.current, IMSI_SIZE);
    memcpy(vector->next_pseudonym, record.next, IMSI_SIZE);
    vector->awaits_confirmation = record.advance == ADVANCE_CONFIRMED;
    WIPE(record);
    return done;
}

/*
 * A card takes no pseudonym from a vector below its highest SQN, though it may answer it. So the
 * past one stays while the card shows it or, where a GUTI hides what it shows, might do so.
 */
static bool has_left_the_past(const struct record *record, const struct issued_vector *vector)
{
    if (strcmp(vector->identity, record->imsi) == 0)
        return vector->sqn > record->confirmed_sqn;
    return strcmp(vector->identity, record->past) != 0;
}

static bool confirm(struct network *network, struct record *record,
                    const struct issued_vector *vector, struct error *error)
{
    struct pmsi_content carried;
    if (!pmsi_recover(record->key, vector->aka.rand, &carried))
        return fail_crypto(error);
    const bool shifts = carried.msin == pmsi_msin(record->next, record->mnc_length) &&
                        has_left_the_past(record, vector);
    if (vector->sqn > record->confirmed_sqn)
        record->confirmed_sqn = vector->sqn;
    return shifts ? shift(network, record, error) : store(network, record, error);
}

bool pseudonyms_confirmed(struct network *network, const struct subscriber *subscriber,
                          const struct issued_vector *vector, struct error *error)
{
    struct record record;
    const bool done =
        load(network, subscriber->imsi, subscriber->mnc_length, &record, error) &&
        (record.advance != ADVANCE_CONFIRMED || confirm(network, &record, vector, error));
    WIPE(record);
    return done;
}

/* Copies `identity` to `pseudonym` if it is free, and has the MCC, MNC and length of the IMSI. */
static bool adopt(struct network *network, const struct record *record, const char *identity,
                  char pseudonym[IMSI_SIZE], struct error *error)
{
    const size_t len = strlen(record->imsi);
    bool claimed;
    if (!is_digits(identity, len, len) ||
        strncmp(identity, record->imsi, MCC_DIGITS + record->mnc_length) != 0)
        return true;
    if (!claim(network, record, identity, &claimed, error))
        return false;
    if (claimed)
        memcpy(pseudonym, identity, len + 1);
    return true;
}

/* The card keeps its own pseudonym, unless that is taken or could be a later card's IMSI. */
static bool choose(struct network *network, const struct enrolee *card, const struct record *record,
                   const char *own, char pseudonym[IMSI_SIZE], struct error *error)
{
    if (own && !(card->cards_to_follow && is_spared(record, pmsi_msin(own, card->mnc_length))) &&
        !adopt(network, record, own, pseudonym, error))
        return false;
    return pseudonym[0] || draw(network, record, pseudonym, error);
}

/* A card that has been in use may hold a next pseudonym, and will show that one first. */
static bool enrol_record(struct network *network, const struct enrolee *card, struct record *record,
                         struct error *error)
{
    const char *current = enrolee_get(card, "pseudonym");
    const char *next = enrolee_get(card, "pseudonym-next");
    if (next && !next[0])
        next = NULL;
    return enrolee_hex(card, "pmsi-key", record->key, sizeof record->key, error) &&
           value_choice(card->settings, "pmsi-advance", advance_names, &record->advance, error) &&
           choose(network, card, record, current, record->current, error) &&
           choose(network, card, record, next, record->next, error) &&
           store(network, record, error) &&
           pairs_set(card->provision, "pseudonym", record->current, error) &&
           (!next || pairs_set(card->provision, "pseudonym-next", record->next, error));
}

static bool enrol(struct network *network, const struct enrolee *card, struct error *error)
{
    const char *pmsi = enrolee_get(card, "pmsi");
    if (!pmsi || strcmp(pmsi, "on") != 0)
        return true;
    struct record record = {
        .imsi = card->imsi,
        .mnc_length = card->mnc_length,
        .spared =
            card->cards_to_follow + pmsi_msin_count(card->imsi, card->mnc_length) / SPARED_SHARE,
    };
    const bool enrolled = enrol_record(network, card, &record, error);
    WIPE(record);
    /* At enrolment, running out of pseudonyms is the fault of the settings. */
    if (!enrolled && error->kind == ERROR_REFUSED) {
        error->kind = ERROR_INPUT;
        return fail_in_setting(error, "pmsi");
    }
    return enrolled;
}

/* Brings the network back to the pseudonym that the card shows. */
static bool restart(struct network *network, struct record *record, const char *identity,
                    struct error *error)
{
    if (!release(network, record->past, error) || !release(network, record->current, error) ||
        !release(network, record->next, error) ||
        !adopt(network, record, identity, record->current, error))
        return false;
    if (!record->current[0])
        return fail_setting(error, "pseudonym",
                            "give an unused one with the MCC, MNC and length of the IMSI");
    return draw(network, record, record->next, error);
}

static bool change(struct network *network, struct record *record, const struct pairs *settings,
                   struct error *error)
{
    const char *pseudonym = pairs_get(settings, "pseudonym");
    if (!record->current[0] && !(pseudonym && pairs_get(settings, "pmsi-key")))
        return fail_setting(error, pseudonym ? "pmsi-key" : "pseudonym",
                            "%s has no pseudonyms yet; give the card's pmsi-key and pseudonym",
                            record->imsi);
    return value_hex(settings, "pmsi-key", record->key, sizeof record->key, error) &&
           value_choice(settings, "pmsi-advance", advance_names, &record->advance, error) &&
           (!pseudonym || restart(network, record, pseudonym, error)) &&
           store(network, record, error);
}

static bool set_together(struct network *network, const char *imsi, const struct pairs *settings,
                         struct error *error)
{
    struct subscriber subscriber;
    struct record record;
    const bool done = subscriber_find(network, imsi, &subscriber, error) &&
                      load(network, imsi, subscriber.mnc_length, &record, error) &&
                      change(network, &record, settings, error);
    WIPE(subscriber);
    WIPE(record);
    return done;
}

static bool show_subscriber(struct network *network, const char *imsi, bool secrets, json_t *object,
                            struct error *error)
{
    struct record record;
    const bool loaded = load(network, imsi, 0, &record, error);
    json_object_set_new(object, "pmsi", json_string(record.current[0] ? "on" : "off"));
    if (record.current[0]) {
        if (secrets)
            json_object_set_new(object, "pmsi-key", json_hex(BYTES_OF(record.key)));
        json_object_set_new(object, "pmsi-advance", json_string(advance_names[record.advance]));
        if (record.past[0])
            json_object_set_new(object, "pseudonym-past", json_string(record.past));
        json_object_set_new(object, "pseudonym", json_string(record.current));
        json_object_set_new(object, "pseudonym-next", json_string(record.next));
    }
    WIPE(record);
    return loaded;
}

static const struct network_setting settings[] = {
    {.name = "pseudonym", .help = "the pseudonym that the card shows; setting it ends a lock-out"},
    {.name = "pmsi-key", .help = "the key that hides pseudonyms in RAND"},
    {.name = "pmsi-advance", .help = "when pseudonyms move on: request or confirmed"},
    {0},
};

const struct protocol_store pmsi_store = {
    .name = "pmsi",
    .steps = steps,
    .enrol = enrol,
    .show_subscriber = show_subscriber,
    .settings = settings,
    .set_together = set_together,
};
