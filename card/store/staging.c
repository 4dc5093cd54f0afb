#include "card/store/staging.h"

#include "apdu/base/sqlite/query.h"
#include "card/store/vacancy.h"

bool staging_begin(struct database *database, struct error *error)
{
    return database_execute(
        database,
        "PRAGMA temp_store = FILE; PRAGMA temp.journal_mode = OFF;"
        "PRAGMA main.secure_delete = ON; PRAGMA wal_autocheckpoint = 0;"
        "CREATE TEMP TABLE dropped (id INTEGER PRIMARY KEY);"
        "CREATE TEMP TABLE card (id INTEGER PRIMARY KEY, imsi TEXT UNIQUE, iccid TEXT, checksum);"
        "CREATE INDEX temp.staged_by_iccid ON card (iccid);"
        "CREATE TEMP TABLE item (card, key, value, drift, PRIMARY KEY (card, key)) WITHOUT ROWID;"
        "BEGIN DEFERRED",
        error);
}

bool staging_drop_card(struct database *database, int64_t id, struct error *error)
{
    return query_run(database, "INSERT INTO dropped VALUES (?)", SQL(sql_int(id)), error);
}

static bool read_number(struct database *database, const char *sql, int64_t *number,
                        struct error *error)
{
    struct query query = query_start(database, sql, NO_VALUES);
    *number = query_next(&query) ? query_int(&query, 0) : 0;
    return query_end(&query, error);
}

/* ?1 is STAGED_NEW_IDS, and ?2 the highest id that the file has ever had. */
#define LASTING(id) "iif(" id " > ?1, " id " - ?1 + ?2, " id ")"

/* Another process may have taken an IMSI since it was staged. */
static bool copy_in(struct database *database, int64_t highest_id, struct error *error)
{
    static const char copy_cards[] = "INSERT OR IGNORE INTO main.card SELECT " LASTING(
        "id") ", imsi, iccid,"
              " checksum - checksum(id) + checksum(" LASTING("id") ") FROM temp.card";
    static const char copy_items[] = "INSERT OR FAIL INTO main.item SELECT " LASTING(
        "card") ", key, value, drift FROM temp.item";
    const struct sql_values ids = SQL(sql_int(STAGED_NEW_IDS), sql_int(highest_id));
    int64_t staged;
    if (!read_number(database, "SELECT count(*) FROM temp.card", &staged, error) ||
        !query_run(database, copy_cards, ids, error))
        return false;
    if (database_changes(database) != staged)
        return fail_code(
            error, CODE_DUPLICATE,
            "%s: another card of the bank has taken one of the IMSIs meanwhile; try again",
            database_path(database));
    return query_run(database, copy_items, ids, error);
}

static bool merge(struct database *database, struct error *error)
{
    int64_t highest_id;
    return read_number(database,
                       "UPDATE highest_id SET id = max(id, (SELECT coalesce(max(id), 0)"
                       " FROM main.card)) RETURNING id",
                       &highest_id, error) &&
           database_execute(database,
                            "DELETE FROM main.item WHERE card IN dropped;"
                            "DELETE FROM main.card WHERE id IN dropped",
                            error) &&
           copy_in(database, highest_id, error);
}

bool staging_commit(struct database *database, const struct items *tree, struct error *error)
{
    return database_execute(database, "COMMIT", error) && database_begin(database, error) &&
           database_end(database,
                        restage_vacated_items(database, tree, error) && merge(database, error),
                        error);
}
