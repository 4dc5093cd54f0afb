#include "network/protocols/chain/records.h"

/* `serial` puts a mobile's records in the order of their making. Only `network show` reads it. */
const struct database_step chain_steps[] = {
    {.sql =
         "CREATE TABLE chain_visitor (vid BLOB NOT NULL, imsi TEXT NOT NULL, alias BLOB NOT NULL,"
         " kc BLOB, at BLOB, moved_to BLOB, serial INTEGER NOT NULL, PRIMARY KEY (imsi, vid))"
         " WITHOUT ROWID;"
         "CREATE TABLE chain_home (imsi TEXT PRIMARY KEY, kmh BLOB NOT NULL, tmsi BLOB NOT NULL,"
         " at BLOB NOT NULL, previous_tmsi BLOB NOT NULL, previous_at BLOB NOT NULL,"
         " counter INTEGER NOT NULL) WITHOUT ROWID;"
         "CREATE TABLE chain_unanswered (vid BLOB NOT NULL, digest BLOB NOT NULL,"
         " PRIMARY KEY (vid, digest)) WITHOUT ROWID"},
    {.sql = ADD_CHECKSUM("chain_visitor", "vid, imsi, alias, kc, at, moved_to")},
    {.sql = ADD_CHECKSUM("chain_home", "imsi, kmh, tmsi, at, previous_tmsi, previous_at, counter")},
    {0},
};

#define HOME_COLUMNS "kmh, tmsi, at, previous_tmsi, previous_at, counter"

static struct sql_value own_vid(const struct vlr *vlr)
{
    return sql_blob(BYTES_OF(vlr->entry.vid));
}

bool visitor_find(const struct vlr *vlr, struct bytes tmsi, struct visitor *visitor,
                  struct refusal *refusal)
{
    if (!directory_entry_is(&vlr->entry, tmsi_issuer(tmsi)))
        return refuse_with(refusal, CAUSE_UNKNOWN_TMSI);
    vlr_resolve_alias(vlr, tmsi_alias(tmsi), visitor->imsi);
    bytes_copy(visitor->tmsi, tmsi);
    struct query query =
        query_start(vlr->network->database,
                    "SELECT kc, at, " VISITOR_DAMAGED " FROM chain_visitor"
                    " WHERE vid = ? AND imsi = ? AND alias = ?",
                    SQL(own_vid(vlr), sql_text(visitor->imsi), sql_blob(tmsi_alias(tmsi))));
    const bool found = query_next(&query), live = found && !query_is_null(&query, 1);
    if (live) {
        query_copy(&query, 0, visitor->kc, SECRET_LEN);
        query_copy(&query, 1, visitor->at, SECRET_LEN);
    }
    if (!query_end(&query, refusal->error))
        return false;
    if (!live)
        return refuse_with(refusal, found ? CAUSE_SPENT_TOKEN : CAUSE_UNKNOWN_TMSI);
    return true;
}

bool visitor_store(const struct vlr *vlr, const struct visitor *visitor, struct error *error)
{
    return query_run(vlr->network->database,
                     "REPLACE INTO chain_visitor VALUES (?1, ?2, ?3, ?4, ?5, NULL,"
                     " (SELECT coalesce(max(serial), 0) + 1 FROM chain_visitor WHERE imsi = ?2),"
                     " :checksum)",
                     SQL(own_vid(vlr), sql_text(visitor->imsi),
                         sql_blob(tmsi_alias(BYTES_OF(visitor->tmsi))),
                         sql_blob(BYTES_OF(visitor->kc)), sql_blob(BYTES_OF(visitor->at))),
                     error);
}

bool visitor_forward(const struct vlr *vlr, const char *imsi, const struct directory_entry *to,
                     struct error *error)
{
    return query_run(
        vlr->network->database,
        "UPDATE chain_visitor SET kc = NULL, at = NULL, moved_to = ?1, " ADJUST_CHECKSUM(
            "kc, at, moved_to", "?1") " WHERE vid = ?2 AND imsi = ?3",
        SQL(sql_blob(BYTES_OF(to->vid)), own_vid(vlr), sql_text(imsi)), error);
}

bool visitor_locate(const struct vlr *vlr, const char *imsi, struct whereabouts *whereabouts,
                    struct error *error)
{
    struct query query = query_start(vlr->network->database,
                                     "SELECT CAST(vid || alias AS BLOB), moved_to, " VISITOR_DAMAGED
                                     " FROM chain_visitor"
                                     " WHERE vid = ? AND imsi = ?",
                                     SQL(own_vid(vlr), sql_text(imsi)));
    whereabouts->known = query_next(&query);
    whereabouts->here = whereabouts->known && query_is_null(&query, 1);
    if (whereabouts->here)
        query_copy(&query, 0, whereabouts->tmsi, TMSI_LEN);
    else if (whereabouts->known)
        query_copy(&query, 1, whereabouts->moved_to, VID_LEN);
    return query_end(&query, error);
}

bool visitor_delete_pointer(const struct vlr *vlr, const char *imsi, struct error *error)
{
    return query_run(vlr->network->database,
                     "DELETE FROM chain_visitor WHERE vid = ? AND imsi = ? AND moved_to NOT NULL",
                     SQL(own_vid(vlr), sql_text(imsi)), error);
}

bool home_record_find(struct network *network, const char *imsi, struct home_record *record,
                      struct refusal *refusal)
{
    struct query query = query_start(
        network->database,
        "SELECT " HOME_COLUMNS
        ", " DAMAGED("chain_home", "imsi, " HOME_COLUMNS) " FROM chain_home WHERE imsi = ?",
        SQL(sql_text(imsi)));
    const bool found = query_next(&query);
    if (found) {
        imsi_copy(record->imsi, imsi);
        query_copy(&query, 0, record->kmh, SECRET_LEN);
        query_copy(&query, 1, record->current.tmsi, ALIAS_LEN);
        query_copy(&query, 2, record->current.at, SECRET_LEN);
        query_copy(&query, 3, record->previous.tmsi, ALIAS_LEN);
        record->readmits = query_bytes(&query, 4).len == 0;
        if (!record->readmits)
            query_copy(&query, 4, record->previous.at, SECRET_LEN);
        record->counter = (uint64_t)query_int(&query, 5);
    }
    if (!query_end(&query, refusal->error))
        return false;
    if (!found)
        return refuse_with(refusal, CAUSE_UNKNOWN_TMSI);
    return true;
}

bool home_record_store(struct network *network, const struct home_record *record,
                       struct error *error)
{
    const struct home_pair *current = &record->current, *previous = &record->previous;
    return query_run(network->database,
                     "REPLACE INTO chain_home VALUES (?, ?, ?, ?, ?, ?, ?, :checksum)",
                     SQL(sql_text(record->imsi), sql_blob(BYTES_OF(record->kmh)),
                         sql_blob(BYTES_OF(current->tmsi)), sql_blob(BYTES_OF(current->at)),
                         sql_blob(BYTES_OF(previous->tmsi)),
                         sql_blob(bytes_at(previous->at, record->readmits ? 0 : SECRET_LEN)),
                         sql_int((int64_t)record->counter)),
                     error);
}

bool unanswered_add(const struct vlr *vlr, const uint8_t digest[DIGEST_LEN], struct error *error)
{
    struct database *database = vlr->network->database;
    if (!query_run(database, "INSERT OR IGNORE INTO chain_unanswered VALUES (?, ?)",
                   SQL(own_vid(vlr), sql_blob(bytes_at(digest, DIGEST_LEN))), error))
        return false;
    if (database_changes(database) != 1)
        return fail(error, ERROR_REFUSED, "this request was seen before");
    return true;
}

bool unanswered_remove(const struct vlr *vlr, const uint8_t digest[DIGEST_LEN], struct error *error)
{
    return query_run(vlr->network->database,
                     "DELETE FROM chain_unanswered WHERE vid = ? AND digest = ?",
                     SQL(own_vid(vlr), sql_blob(bytes_at(digest, DIGEST_LEN))), error);
}
