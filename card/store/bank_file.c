#include "card/store/bank_file.h"

#include "apdu/base/sqlite/checksum.h"

#include <string.h>

enum {
    /* Of a tree, or of one card: several times what the card's capacity allows. */
    ITEMS_MAX = 32768,
    ITEM_BYTES_MAX = 4 << 20,
    FIRST_FORMAT_WITH_CHECKSUMS = 2,
};

/* NULL for a place that the tree lacks. */
static const char *key_in_row(struct query *query, const struct items *tree)
{
    if (!tree || !query_is_int(query, 0))
        return query_text(query, 0);
    const uint64_t place = (uint64_t)query_int(query, 0);
    return place < tree->count ? tree->at[place]->key : NULL;
}

/* The rows are of key, value, and their share of `checksum`. */
static bool load_items(struct query query, const struct items *tree, int64_t checksum,
                       struct items *items, struct error *error)
{
    uint64_t sum = 0;
    size_t bytes = 0;
    bool sane = true, loaded = true;
    while (sane && loaded && query_next(&query)) {
        const bool erased = query_is_null(&query, 1);
        const char *key = key_in_row(&query, tree);
        const struct bytes value = query_bytes(&query, 1);
        sum += (uint64_t)query_int(&query, 2);
        bytes += value.len;
        sane = key && strlen(key) < STORE_KEY_SIZE && items->count < ITEMS_MAX &&
               bytes <= ITEM_BYTES_MAX;
        loaded = sane && items_put(items, key, value, erased);
    }
    if (!query_end(&query, error))
        return false;
    if (!sane)
        return fail_damaged(query.database, "an item is out of bounds", error);
    if (!loaded)
        return fail_no_memory(error);
    if (sum != (uint64_t)checksum)
        return fail_damaged(query.database,
                            tree ? "a card does not match its checksum"
                                 : "what its cards share does not match its checksum",
                            error);
    return true;
}

static bool fail_gone(const struct database *database, struct error *error)
{
    return fail_code(error, CODE_NOT_FOUND,
                     "%s: the card has just been removed or got another IMSI",
                     database_path(database));
}

/* `total` gives the checksum. It stays open, so that it and `rows` see one state of the file. */
static bool load_checked(struct query total, struct query rows, const struct items *tree,
                         struct items *items, struct error *error)
{
    const bool found = query_next(&total);
    const bool loaded = load_items(rows, tree, found ? query_int(&total, 0) : 0, items, error);
    if (!query_end(&total, error))
        return false;
    if (loaded && !found && tree)
        return fail_gone(total.database, error);
    return loaded;
}

bool bank_file_load_tree(struct database *database, struct items *tree, struct error *error)
{
    if (database_version(database) < FIRST_FORMAT_WITH_CHECKSUMS)
        return load_items(query_start(database, "SELECT key, value, 0 FROM tree", NO_VALUES), NULL,
                          0, tree, error);
    return load_checked(
        query_start(database, "SELECT checksum FROM tree_checksum", NO_VALUES),
        query_start(database, "SELECT key, value, checksum(key, value) FROM tree", NO_VALUES), NULL,
        tree, error);
}

bool bank_file_load_card(struct database *database, int64_t id, struct store *store,
                         struct error *error)
{
    if (database_version(database) < FIRST_FORMAT_WITH_CHECKSUMS)
        return load_items(query_start(database, "SELECT key, value, 0 FROM item WHERE card = ?",
                                      SQL(sql_int(id))),
                          store->shared, 0, &store->own, error);
    return load_checked(
        query_start(database, "SELECT checksum - checksum(id, imsi, iccid) FROM card WHERE id = ?",
                    SQL(sql_int(id))),
        query_start(database,
                    "SELECT key, value, checksum(key, value) - drift FROM item WHERE card = ?",
                    SQL(sql_int(id))),
        store->shared, &store->own, error);
}

/* Counts the rows of a query for ids, and keeps the last. */
static bool count_ids(struct query query, size_t *count, int64_t *id, struct error *error)
{
    for (*count = 0; query_next(&query); ++*count)
        *id = query_int(&query, 0);
    return query_end(&query, error);
}

static struct query first_cards(struct database *database)
{
    return query_start(database, "SELECT id FROM card LIMIT 2", NO_VALUES);
}

/* A damaged index could lead to another card, whose checksum is right. */
static struct query cards_with_imsi(struct database *database, const char *imsi)
{
    return query_start(database,
                       "SELECT id, (SELECT imsi FROM card WHERE id = found.id) IS NOT ?1 AS damaged"
                       " FROM card AS found WHERE imsi = ?1",
                       SQL(sql_text(imsi)));
}

bool bank_file_count_few(struct database *database, size_t *count, struct error *error)
{
    int64_t id;
    return count_ids(first_cards(database), count, &id, error);
}

bool bank_file_find(struct database *database, const char *imsi, int64_t *id, struct error *error)
{
    const char *path = database_path(database);
    size_t count;
    if (!count_ids(imsi ? cards_with_imsi(database, imsi) : first_cards(database), &count, id,
                   error))
        return false;
    if (count == 0)
        return fail_code(error, CODE_NOT_FOUND, "%s holds no card%s%s", path,
                         imsi ? " with IMSI " : "", imsi ? imsi : "");
    if (count > 1)
        return fail(error, ERROR_INPUT, "%s is a bank; name one of its cards as %s:IMSI", path,
                    path);
    return true;
}

bool bank_file_save_tree(struct database *database, const struct items *tree, struct error *error)
{
    for (size_t i = 0; i < tree->count; i++)
        if (!query_run(database, "INSERT INTO tree VALUES (?, ?)",
                       SQL(sql_text(tree->at[i]->key), sql_blob(tree->at[i]->value)), error))
            return false;
    return query_run(database,
                     "INSERT INTO tree_checksum SELECT sum(checksum(key, value)) FROM tree",
                     NO_VALUES, error);
}

static struct sql_value key_value(const char *key)
{
    return sql_text(*key ? key : NULL);
}

static bool fail_taken(const char *setting, const char *value, struct error *error)
{
    error_set_code(error, CODE_DUPLICATE, "%s is a duplicate: another card of the bank has it",
                   value);
    return fail_in_setting(error, setting);
}

bool bank_file_check_card(struct database *database, int64_t id, const char *imsi,
                          struct error *error)
{
    size_t count;
    if (!count_ids(query_start(database, "SELECT id FROM card WHERE id = ? AND imsi IS ?",
                               SQL(sql_int(id), key_value(imsi))),
                   &count, &id, error))
        return false;
    if (count == 0)
        return fail_gone(database, error);
    return true;
}

static struct query cards_with_iccid(struct database *database, const char *iccid)
{
    return query_start(database, "SELECT id FROM card WHERE iccid = ?", SQL(sql_text(iccid)));
}

static bool check_none(struct query cards, const char *setting, const char *value,
                       struct error *error)
{
    size_t count;
    int64_t id;
    if (!count_ids(cards, &count, &id, error))
        return false;
    if (count > 0)
        return fail_taken(setting, value, error);
    return true;
}

bool bank_file_check_unused(struct database *database, struct card_keys keys, bool unique_iccid,
                            struct error *error)
{
    return check_none(cards_with_imsi(database, keys.imsi), "imsi", keys.imsi, error) &&
           (!unique_iccid ||
            check_none(cards_with_iccid(database, keys.iccid), "iccid", keys.iccid, error));
}

bool bank_file_add_card(struct database *database, const struct card_row *card,
                        struct card_keys keys, bool unique_iccid, struct error *error)
{
    size_t count = 0;
    int64_t other;
    if (unique_iccid && !count_ids(cards_with_iccid(database, keys.iccid), &count, &other, error))
        return false;
    const struct sql_value id = sql_int(card->id), imsi = key_value(keys.imsi),
                           iccid = key_value(keys.iccid);
    const int64_t checksum = card->checksum + checksum_of(SQL(id, imsi, iccid));
    if (!query_run(database, "INSERT OR IGNORE INTO card VALUES (?, ?, ?, ?)",
                   SQL(id, imsi, iccid, sql_int(checksum)), error))
        return false;
    if (database_changes(database) == 0)
        return fail_taken("imsi", keys.imsi, error);
    if (count > 0)
        return fail_taken("iccid", keys.iccid, error);
    return true;
}

/* An item as a row of table `item`. */
struct item_row {
    struct sql_value card, key, value;
    bool is_needed; /* it differs from the tree's */
    bool in_tree;
};

static struct item_row row_of(int64_t id, const struct items *tree, const struct item *item)
{
    size_t place;
    const bool in_tree = items_place(tree, item->key, &place);
    return (struct item_row){
        .card = sql_int(id),
        .key = in_tree ? sql_int((int64_t)place) : sql_text(item->key),
        .value = item->erased ? sql_null() : sql_blob(item->value),
        .is_needed = !item_equal(item, in_tree ? tree->at[place] : NULL),
        .in_tree = in_tree,
    };
}

static bool insert_row(struct database *database, const struct item_row *row, int64_t *checksum,
                       struct error *error)
{
    if (!row->is_needed)
        return true;
    *checksum += checksum_of(SQL(row->key, row->value));
    return query_run(database, "INSERT INTO item VALUES (?, ?, ?, 0)",
                     SQL(row->card, row->key, row->value), error);
}

static bool save_if_different(struct database *database, struct card_row *card,
                              const struct store *store, const struct items *tree, const char *key,
                              struct error *error)
{
    struct item item = {.key = key};
    item.erased = !store_get(store, key, &item.value);
    const struct item_row row = row_of(card->id, tree, &item);
    return insert_row(database, &row, &card->checksum, error);
}

/* Card and tree can differ only where one of them differs from the items that both read through. */
bool bank_file_save_card(struct database *database, struct card_row *card,
                         const struct store *store, const struct items *tree,
                         const struct items *tree_changes, struct error *error)
{
    for (size_t i = 0; i < store->own.count; i++)
        if (!save_if_different(database, card, store, tree, store->own.at[i]->key, error))
            return false;
    for (size_t i = 0; i < tree_changes->count; i++)
        if (!items_find(&store->own, tree_changes->at[i]->key) &&
            !save_if_different(database, card, store, tree, tree_changes->at[i]->key, error))
            return false;
    return true;
}

/* A card whose EF_IMSI holds no IMSI is still found by its last. */
static bool save_keys(struct database *database, int64_t id, const struct card_keys *keys,
                      struct error *error)
{
    if (!query_run(
            database,
            "UPDATE OR IGNORE card SET imsi = coalesce(?1, imsi), iccid = ?2, " ADJUST_CHECKSUM(
                "imsi, iccid", "coalesce(?1, imsi), ?2") " WHERE id = ?3",
            SQL(key_value(keys->imsi), key_value(keys->iccid), sql_int(id)), error))
        return false;
    if (database_changes(database) == 0)
        return fail_taken("imsi", keys->imsi, error);
    return true;
}

/* A row stays when it comes to equal the tree's item again, as a PIN's does after each try. */
static bool keeps_its_row(const struct item_row *row)
{
    return row->in_tree || row->is_needed;
}

/* The row's `drift` takes up the change of the checksum, so that no other page is written. */
static bool update_row(struct database *database, const struct item_row *row, bool *found,
                       struct error *error)
{
    const bool tried = query_run(
        database,
        "UPDATE item SET value = ?, drift = drift - checksum(value) + ? WHERE card = ? AND key = ?",
        SQL(row->value, sql_int(checksum_of(SQL(row->value))), row->card, row->key), error);
    *found = tried && database_changes(database) > 0;
    return tried;
}

static bool delete_row(struct database *database, const struct item_row *row, int64_t *checksum,
                       struct error *error)
{
    struct query query = query_start(
        database,
        "DELETE FROM item WHERE card = ? AND key = ? RETURNING checksum(key, value) - drift",
        SQL(row->card, row->key));
    while (query_next(&query))
        *checksum -= query_int(&query, 0);
    return query_end(&query, error);
}

static bool save_row(struct database *database, const struct item_row *row, int64_t *checksum,
                     struct error *error)
{
    bool found;
    if (!keeps_its_row(row))
        return delete_row(database, row, checksum, error);
    return update_row(database, row, &found, error) &&
           (found || insert_row(database, row, checksum, error));
}

static bool save_items(struct database *database, int64_t id, const struct store *store,
                       struct error *error)
{
    int64_t change = 0;
    const struct item *item;
    for (size_t i = 0; (item = store_changed(store, i)); i++) {
        const struct item_row row = row_of(id, store->shared, item);
        if (!save_row(database, &row, &change, error))
            return false;
    }
    if (change == 0)
        return true;
    return query_run(database, "UPDATE card SET checksum = checksum + ? WHERE id = ?",
                     SQL(sql_int(change), sql_int(id)), error);
}

bool bank_file_save_changes(struct database *database, int64_t id, const struct store *store,
                            const struct card_keys *keys, struct error *error)
{
    /* One statement is a transaction by itself, and most commands change one row that exists. */
    if (!keys && !store_changed(store, 1)) {
        const struct item_row row = row_of(id, store->shared, store_changed(store, 0));
        bool found = false;
        if (keeps_its_row(&row) && !update_row(database, &row, &found, error))
            return false;
        if (found)
            return true;
    }
    return database_begin(database, error) &&
           database_end(database,
                        save_items(database, id, store, error) &&
                            (!keys || save_keys(database, id, keys, error)),
                        error);
}
