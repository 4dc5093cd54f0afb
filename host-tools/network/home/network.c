#include "network/home/protocol_store.h"

#include "apdu/base/hex.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* These steps concern the file as a whole. Each protocol's store has steps for its own tables. */
static const struct database_step steps[] = {
    /* Format 1 was what the first step of each store below makes. */
    {.sql = ""},
    /* Format 2 records a version for each store. A new file has no tables yet, and so no rows. */
    {.sql = CREATE_TABLE_OF_PARTS
     "INSERT INTO part SELECT column1, 1 FROM (VALUES ('pmsi'), ('subscriber'), ('cdma'), "
     "('chain'), ('eps'), ('5g'), ('pk-aka'), ('vlr'))"
     " WHERE EXISTS (SELECT 1 FROM sqlite_schema WHERE name = 'subscriber')"},
};

static bool tables_of_store(size_t index, struct database_part *part)
{
    const struct protocol_store *store = protocol_store_at(index);
    if (!store)
        return false;
    *part = (struct database_part){store->name, store->steps};
    return true;
}

static const struct database_format format = {
    .name = "network file",
    .application_id = NETWORK_FILE_ID,
    .steps = steps,
    .version = COUNT_OF(steps),
    .part_at = tables_of_store,
};

static bool adopt(struct database *database, struct network *network)
{
    *network = (struct network){.database = database, .entropy = &system_entropy};
    return database;
}

bool network_open(const char *path, struct network *network, struct error *error)
{
    if (access(path, F_OK) != 0 && errno == ENOENT)
        return fail_code(error, CODE_NOT_FOUND,
                         "%s: no such network file; 'vuicc new --network' makes one", path);
    return adopt(database_open(path, &format, error), network);
}

bool network_open_memory(struct network *network, struct error *error)
{
    return adopt(database_open_memory(&format, error), network);
}

bool network_create(const char *path, struct network *network, struct error *error)
{
    return adopt(database_create(path, &format, error), network);
}

static void forget_memo(struct enrolment_memo *memo)
{
    if (memo->hlr)
        secret_wipe(memo->hlr, memo->hlr_size);
    free(memo->hlr);
    WIPE(*memo);
}

void network_close(struct network *network)
{
    forget_memo(&network->memo);
    database_close(network->database);
    network->database = NULL;
}

static bool draw(struct network *network, uint8_t *out, size_t len, struct error *error)
{
    if (!entropy_fill(network->entropy, out, len))
        return fail(error, ERROR_ENVIRONMENT, "the system gives no random numbers");
    return true;
}

bool network_random(struct network *network, uint8_t *out, size_t len, struct error *error)
{
    struct enrolment_memo *memo = &network->memo;
    if (!memo->is_batch || len > sizeof memo->random)
        return draw(network, out, len, error);
    if (len > memo->random_left) {
        if (!draw(network, memo->random, sizeof memo->random, error))
            return false;
        memo->random_left = sizeof memo->random;
    }
    memo->random_left -= len;
    memcpy(out, memo->random + memo->random_left, len);
    return true;
}

const char *enrolee_get(const struct enrolee *card, const char *name)
{
    const char *provisioned = pairs_get(card->provision, name);
    return provisioned ? provisioned : pairs_get(card->settings, name);
}

bool enrolee_hex(const struct enrolee *card, const char *name, uint8_t *out, size_t len,
                 struct error *error)
{
    const char *text = enrolee_get(card, name);
    if (!text || !hex_decode_exact(text, out, len))
        return fail_setting(error, name, "give %zu hex digits", 2 * len);
    return true;
}

bool network_enrol(struct network *network, const struct pairs *settings, uint64_t cards_to_follow,
                   struct pairs *provision, struct error *error)
{
    const char *mnc_length = pairs_get(settings, "mnc-length");
    const struct enrolee card = {
        .imsi = pairs_get(settings, "imsi"),
        .mnc_length = mnc_length && strcmp(mnc_length, "3") == 0 ? 3 : 2,
        .settings = settings,
        .provision = provision,
        .cards_to_follow = cards_to_follow,
    };
    if (!card.imsi || !is_imsi(card.imsi))
        return fail_setting(error, "imsi", "a card needs one to join a network");
    const struct protocol_store *store;
    bool enrolled = true;
    network->memo.is_batch = cards_to_follow > 0;
    for (size_t i = 0; enrolled && (store = protocol_store_at(i)); i++)
        enrolled = !store->enrol || store->enrol(network, &card, error);
    if (!enrolled || cards_to_follow == 0)
        forget_memo(&network->memo);
    return enrolled;
}

bool network_enrol_one(void *network, const struct pairs *settings, struct pairs *provision,
                       struct error *error)
{
    return network_enrol(network, settings, 0, provision, error);
}

static bool find_permanent(struct network *network, const char *identity, char imsi[IMSI_SIZE],
                           struct error *error)
{
    struct query query =
        query_start(network->database,
                    "SELECT imsi, 0 AS damaged FROM subscriber WHERE imsi = ?1 UNION ALL"
                    " SELECT imsi, " DAMAGED(
                        "pseudonym", "identity, imsi") " FROM pseudonym WHERE identity = ?1",
                    SQL(sql_text(identity)));
    const bool found = query_next(&query);
    imsi_copy(imsi, found ? query_text(&query, 0) : "");
    if (!query_end(&query, error))
        return false;
    if (!found)
        return fail(error, ERROR_REFUSED, "unknown subscriber %s", identity);
    return true;
}

/* SQLite writes these statements itself, and quotes each name and the IMSI. */
static bool delete_rows(struct database *database, const char *imsi, struct error *error)
{
    struct query query =
        query_start(database,
                    "SELECT printf('DELETE FROM \"%w\" WHERE imsi = %Q', tbl_name, ?)"
                    " FROM sqlite_schema AS entry, pragma_table_info(tbl_name) AS field"
                    " WHERE entry.type = 'table' AND field.name = 'imsi'",
                    SQL(sql_text(imsi)));
    bool deleted = true;
    while (deleted && query_next(&query))
        deleted = database_execute(database, query_text(&query, 0), error);
    return query_end(&query, deleted ? error : &(struct error){0}) && deleted;
}

bool network_remove(struct network *network, const char *identity, struct error *error)
{
    struct database *database = network->database;
    char imsi[IMSI_SIZE];
    return database_execute(database, "PRAGMA secure_delete = ON", error) &&
           database_begin(database, error) &&
           database_end(database,
                        find_permanent(network, identity, imsi, error) &&
                            delete_rows(database, imsi, error),
                        error);
}
