#include "card/profile/file_format.h"

#include "apdu/base/sqlite/checksum.h"
#include "card/apps/aka/sqn.h"
#include "card/os/adf_list.h"
#include "card/os/directory_items.h"
#include "card/os/pins.h"
#include "card/store/bank_file.h"

#include <stdio.h>

/* Format 1 knew its applications by these FIDs, and its five codes by name. */
enum {
    OLD_USIM = 0x7FF0,
    OLD_ISIM = 0x7FF1,
    OLD_LAST_ADF = 0x7FF4,
    SWITCHABLE = PIN_ENABLED | PIN_MAY_CHANGE | PIN_MAY_DISABLE,
};

static const struct old_code {
    const char *name;
    struct code code;
} old_codes[] = {
    {"pin1",
     {.reference = KEY_PIN1, .max_tries = PIN_TRIES, .attributes = SWITCHABLE, .puk = KEY_PIN1}},
    {"pin2",
     {.reference = KEY_PIN2, .max_tries = PIN_TRIES, .attributes = SWITCHABLE, .puk = KEY_PIN2}},
    {"puk1", {.reference = KEY_PIN1, .is_puk = true, .max_tries = PUK_TRIES}},
    {"puk2", {.reference = KEY_PIN2, .is_puk = true, .max_tries = PUK_TRIES}},
    {"adm1",
     {.reference = KEY_ADM1, .max_tries = PIN_TRIES, .attributes = PIN_ENABLED | PIN_MAY_CHANGE}},
};

static void upgrade_code(struct store *card, const struct old_code *old)
{
    char tries[STORE_KEY_SIZE], enabled[STORE_KEY_SIZE];
    struct code code = old->code;
    snprintf(tries, sizeof tries, "%s-tries", old->name);
    snprintf(enabled, sizeof enabled, "%s-enabled", old->name);
    const uint64_t left = store_number(card, tries, 0);
    code.directory = PATH_MF;
    code.tries = left < code.max_tries ? (uint8_t)left : code.max_tries;
    if (code.attributes & PIN_MAY_DISABLE && store_holds_text(card, enabled, "off"))
        code.attributes ^= PIN_ENABLED;
    /* A value of another length could never be presented. */
    if (!store_read(card, old->name, code.value, PIN_LEN))
        code.tries = 0;
    code_save(card, &code);
    WIPE(code);
    store_erase(card, old->name);
    store_erase(card, tries);
    store_erase(card, enabled);
}

static void move_sqn_array(struct store *card, const char *old_key, uint16_t fid)
{
    char key[STORE_KEY_SIZE];
    struct bytes array;
    if (store_get(card, old_key, &array))
        store_put(card, directory_item(PATH(fid), ITEM_SQN_ARRAY, key), array);
    store_erase(card, old_key);
}

/* The applications of format 1 go first, so that each stays the first of its type. */
static void list_adfs(struct store *card)
{
    struct file file;
    for (uint16_t fid = OLD_USIM; fid <= (uint16_t)OLD_LAST_ADF; fid++)
        if (file_find(card, PATH(fid), &file))
            adf_list_update(card, fid, file.aid);
    for (file = (struct file){0}; file_next_child(card, PATH_MF, &file);)
        if (file_is_adf(&file))
            adf_list_update(card, path_fid(file.path), file.aid);
}

bool format_upgrade_card(struct store *card, uint32_t version, struct error *error)
{
    if (version > 1)
        return true;
    for (size_t i = 0; i < COUNT_OF(old_codes); i++)
        upgrade_code(card, &old_codes[i]);
    move_sqn_array(card, "usim/sqn", OLD_USIM);
    move_sqn_array(card, "isim/sqn", OLD_ISIM);
    list_adfs(card);
    store_put_text(card, "uicc", "on");
    return store_commit(card, error);
}

/* The tree before and after, and the store in which the one became the other. */
struct trees {
    struct items old, new;
    struct store upgraded;
};

static bool upgrade_tree(struct database *database, struct trees *trees, struct error *error)
{
    trees->upgraded.shared = &trees->old;
    if (!format_upgrade_card(&trees->upgraded, 1, error))
        return false;
    if (!store_flatten(&trees->upgraded, &trees->new))
        return fail_no_memory(error);
    return database_execute(database, "DELETE FROM tree", error) &&
           bank_file_save_tree(database, &trees->new, error);
}

/* Rows name their keys by their places in the tree, so all of a card's are written anew. */
static bool upgrade_rows(struct database *database, int64_t id, const struct trees *trees,
                         struct error *error)
{
    struct store card = {.shared = &trees->old};
    struct card_row row = {.id = id};
    const bool upgraded =
        bank_file_load_card(database, id, &card, error) && format_upgrade_card(&card, 1, error) &&
        query_run(database, "DELETE FROM item WHERE card = ?", SQL(sql_int(id)), error) &&
        bank_file_save_card(database, &row, &card, &trees->new, &trees->upgraded.own, error) &&
        query_run(database, "UPDATE card SET checksum = checksum(id, imsi, iccid) + ? WHERE id = ?",
                  SQL(sql_int(row.checksum), sql_int(id)), error);
    store_clear(&card);
    return upgraded;
}

static bool upgrade_cards(struct database *database, const struct trees *trees, struct error *error)
{
    struct query ids = query_start(database, "SELECT id FROM card ORDER BY id", NO_VALUES);
    bool upgraded = true;
    while (upgraded && query_next(&ids))
        upgraded = upgrade_rows(database, query_int(&ids, 0), trees, error);
    return query_end(&ids, upgraded ? error : &(struct error){0}) && upgraded;
}

static bool upgrade_from_1(struct database *database, struct error *error)
{
    struct trees trees = {0};
    bool upgraded = bank_file_load_tree(database, &trees.old, error);
    /* A file that is being made has no tree yet. */
    if (upgraded && trees.old.count > 0)
        upgraded = upgrade_tree(database, &trees, error) && upgrade_cards(database, &trees, error);
    store_clear(&trees.upgraded);
    items_clear(&trees.new);
    items_clear(&trees.old);
    return upgraded;
}

static const struct database_step steps[] = {
    {.sql = "CREATE TABLE tree (key TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;"
            "CREATE TABLE card (id INTEGER PRIMARY KEY, imsi TEXT UNIQUE, iccid TEXT);"
            "CREATE INDEX card_by_iccid ON card (iccid);"
            /*
             * A key that the tree has is given by its place among the tree's keys, from 0, which
             * saves a quarter of a bank's size. A NULL value hides the tree's item.
             */
            "CREATE TABLE item (card INTEGER, key, value BLOB, PRIMARY KEY (card, key)) WITHOUT "
            "ROWID;"},
    {.sql = "CREATE TABLE tree_checksum (checksum INTEGER NOT NULL);"
            /* No id is given twice, since a running program may know a removed card by it. */
            "CREATE TABLE highest_id (id INTEGER NOT NULL); INSERT INTO highest_id VALUES (0);"
            "ALTER TABLE card ADD COLUMN checksum INTEGER NOT NULL DEFAULT 0;"
            "ALTER TABLE item ADD COLUMN drift INTEGER NOT NULL DEFAULT 0",
     .run = upgrade_from_1},
};

const struct database_format card_file_format = {
    .name = "card file",
    .application_id = CARD_FILE_ID,
    .steps = steps,
    .version = COUNT_OF(steps),
    .reads_older = true,
    .has_small_pages = true,
};
