#include "network/protocols/eps/registrations.h"

#include "network/home/protocol_store.h"

#include <stdio.h>
#include <string.h>

static const struct database_step steps[] = {
    {.sql = "CREATE TABLE eps_registration ("
            "  imsi TEXT PRIMARY KEY,"
            "  guti BLOB NOT NULL,"
            "  old_guti BLOB NOT NULL,"
            "  context BLOB NOT NULL," /* as in EF_EPSNSC */
            "  algorithms_in_doubt INTEGER NOT NULL) WITHOUT ROWID;"
            "CREATE INDEX eps_by_guti ON eps_registration (guti);"
            "CREATE INDEX eps_by_old_guti ON eps_registration (old_guti);"
            "CREATE TABLE umts_registration ("
            "  imsi TEXT PRIMARY KEY,"
            "  ptmsi BLOB NOT NULL UNIQUE,"
            "  ck BLOB NOT NULL,"
            "  ik BLOB NOT NULL) WITHOUT ROWID;"},
    {.sql = ADD_CHECKSUM("eps_registration", "imsi, guti, old_guti, context, algorithms_in_doubt")},
    {.sql = ADD_CHECKSUM("umts_registration", "imsi, ptmsi, ck, ik")},
    {0},
};

/* The column algorithms_in_doubt holds all the doubts. */
enum {
    DOUBTS_ALGORITHMS = 1,
    DOUBTS_COUNTS = 2,
    DOUBTS_SILENCE = 4,
};

#define COLUMNS "imsi, guti, old_guti, context, algorithms_in_doubt"
#define SELECT_REGISTRATION \
    "SELECT " COLUMNS ", " DAMAGED("eps_registration", COLUMNS) " FROM eps_registration "

static bool select_registration(struct network *network, const char *sql, struct sql_value key,
                                struct registration *registration, struct error *error)
{
    *registration = (struct registration){0};
    if (!network)
        return true;
    struct query query = query_start(network->database, sql, SQL(key));
    if (query_next(&query)) {
        imsi_copy(registration->imsi, query_text(&query, 0));
        registration->guti = guti_of(query_bytes(&query, 1));
        registration->old_guti = guti_of(query_bytes(&query, 2));
        context_decode(query_bytes(&query, 3), &registration->native);
        const int64_t doubts = query_int(&query, 4);
        registration->algorithms_in_doubt = doubts & DOUBTS_ALGORITHMS;
        registration->counts_in_doubt = doubts & DOUBTS_COUNTS;
        registration->fell_silent = doubts & DOUBTS_SILENCE;
    }
    return query_end(&query, error);
}

bool registration_find(struct network *network, const struct guti *guti,
                       struct registration *registration, struct error *error)
{
    return select_registration(network, SELECT_REGISTRATION "WHERE guti = ?1 OR old_guti = ?1",
                               guti_exists(guti) ? sql_blob(BYTES_OF(guti->octets)) : sql_null(),
                               registration, error);
}

bool registration_of(struct network *network, const char *imsi, struct registration *registration,
                     struct error *error)
{
    return select_registration(network, SELECT_REGISTRATION "WHERE imsi = ?", sql_text(imsi),
                               registration, error);
}

bool registration_store(struct network *network, const struct registration *registration,
                        struct error *error)
{
    if (!network)
        return true;
    uint8_t context[EPS_CONTEXT_STORED_LEN];
    struct byte_writer out = WRITER_OF(context);
    context_write(&out, &registration->native);
    const int doubts = (registration->algorithms_in_doubt ? DOUBTS_ALGORITHMS : 0) |
                       (registration->counts_in_doubt ? DOUBTS_COUNTS : 0) |
                       (registration->fell_silent ? DOUBTS_SILENCE : 0);
    const bool stored = query_run(
        network->database, "REPLACE INTO eps_registration VALUES (?, ?, ?, ?, ?, :checksum)",
        SQL(sql_text(registration->imsi), sql_blob(BYTES_OF(registration->guti.octets)),
            sql_blob(BYTES_OF(registration->old_guti.octets)), sql_blob(written(&out)),
            sql_int(doubts)),
        error);
    WIPE(context);
    return stored;
}

bool umts_registration_find(struct network *network, const uint8_t ptmsi[M_TMSI_LEN],
                            struct umts_registration *registration, struct error *error)
{
    *registration = (struct umts_registration){0};
    if (!network)
        return true;
    struct query query = query_start(
        network->database,
        "SELECT imsi, ck, ik, " DAMAGED(
            "umts_registration", "imsi, ptmsi, ck, ik") " FROM umts_registration WHERE ptmsi = ?",
        SQL(sql_blob(bytes_at(ptmsi, M_TMSI_LEN))));
    if (query_next(&query)) {
        imsi_copy(registration->imsi, query_text(&query, 0));
        memcpy(registration->ptmsi, ptmsi, M_TMSI_LEN);
        registration->context.exists = true;
        query_copy(&query, 1, registration->context.ck, UMTS_KEY_LEN);
        query_copy(&query, 2, registration->context.ik, UMTS_KEY_LEN);
    }
    return query_end(&query, error);
}

bool umts_registration_store(struct network *network, const struct umts_registration *registration,
                             struct error *error)
{
    const struct umts_context *context = &registration->context;
    return !network ||
           query_run(network->database,
                     "REPLACE INTO umts_registration VALUES (?, ?, ?, ?, :checksum)",
                     SQL(sql_text(registration->imsi), sql_blob(BYTES_OF(registration->ptmsi)),
                         sql_blob(BYTES_OF(context->ck)), sql_blob(BYTES_OF(context->ik))),
                     error);
}

static void show_context(const struct eps_context *context, bool secrets, json_t *object)
{
    const struct nas_algorithms algorithms = context->algorithms;
    json_object_set_new(object, "eps-ksi", json_integer(context->ksi));
    json_object_set_new(object, "eps-algorithms",
                        json_sprintf("eea%d, eia%d", algorithms.ciphering, algorithms.integrity));
    json_object_set_new(object, "eps-uplink-count", json_integer(context->count[EPS_UPLINK]));
    json_object_set_new(object, "eps-downlink-count", json_integer(context->count[EPS_DOWNLINK]));
    if (secrets)
        json_object_set_new(object, "kasme", json_hex(BYTES_OF(context->kasme)));
}

static bool show_subscriber(struct network *network, const char *imsi, bool secrets, json_t *object,
                            struct error *error)
{
    struct registration registration;
    const bool read = registration_of(network, imsi, &registration, error);
    char text[IDENTITY_TEXT_SIZE];
    if (read && guti_exists(&registration.guti))
        json_object_set_new(object, "guti",
                            json_string(identity_text(BYTES_OF(registration.guti.octets), text)));
    if (read && context_exists(&registration.native))
        show_context(&registration.native, secrets, object);
    WIPE(registration);
    return read;
}

const struct protocol_store eps_store = {
    .name = "eps",
    .steps = steps,
    .show_subscriber = show_subscriber,
};
