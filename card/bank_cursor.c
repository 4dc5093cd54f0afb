#include "card/bank_cursor.h"

#include "apdu/base/sqlite/query.h"
#include "card/profile/file_format.h"
#include "card/store/card_name.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    PAGE_CARDS = 256,
};

struct bank_cursor {
    struct open_bank *bank;
    int64_t after, last; /* the ids that are still to be read */
    size_t count, given;
    struct bank_entry page[PAGE_CARDS];
};

void bank_cursor_close(struct bank_cursor *cursor)
{
    if (cursor)
        open_bank_put(cursor->bank);
    free(cursor);
}

static bool narrow_to(struct bank_cursor *cursor, const char *imsi, struct error *error)
{
    const bool found = bank_file_find(open_bank_enter(cursor->bank), imsi, &cursor->last, error);
    open_bank_leave(cursor->bank);
    if (found && cursor->last > 0)
        cursor->after = cursor->last - 1;
    return found;
}

static struct bank_cursor *open_cursor(const char *name, bool one, struct error *error)
{
    struct bank_cursor *cursor = calloc(1, sizeof *cursor);
    if (!cursor) {
        error_no_memory(error);
        return NULL;
    }
    const char *imsi = imsi_in_name(name);
    cursor->last = INT64_MAX;
    cursor->bank = open_bank_named(name, imsi, &card_file_format, error);
    if (cursor->bank && (!(imsi || one) || narrow_to(cursor, imsi, error)))
        return cursor;
    bank_cursor_close(cursor);
    return NULL;
}

struct bank_cursor *bank_cursor_open(const char *name, struct error *error)
{
    return open_cursor(name, false, error);
}

struct bank_cursor *bank_cursor_open_one(const char *name, struct error *error)
{
    return open_cursor(name, true, error);
}

static bool read_page(struct bank_cursor *cursor, struct error *error)
{
    struct query query =
        query_start(open_bank_enter(cursor->bank),
                    "SELECT id, imsi, iccid FROM card WHERE id > ? AND id <= ? ORDER BY id",
                    SQL(sql_int(cursor->after), sql_int(cursor->last)));
    cursor->count = cursor->given = 0;
    while (cursor->count < PAGE_CARDS && query_next(&query)) {
        struct bank_entry *entry = &cursor->page[cursor->count++];
        cursor->after = entry->id = query_int(&query, 0);
        imsi_copy(entry->identity.imsi, query_text(&query, 1));
        snprintf(entry->identity.iccid, ICCID_SIZE, "%s", query_text(&query, 2));
    }
    const bool read = query_end(&query, error);
    open_bank_leave(cursor->bank);
    return read;
}

bool bank_cursor_next(struct bank_cursor *cursor, struct bank_entry *entry, struct error *error)
{
    *entry = (struct bank_entry){0};
    if (cursor->given == cursor->count && !read_page(cursor, error))
        return false;
    if (cursor->given < cursor->count)
        *entry = cursor->page[cursor->given++];
    return true;
}

const char *bank_cursor_path(const struct bank_cursor *cursor)
{
    return open_bank_path(cursor->bank);
}

bool bank_highest_imsi(const char *path, char imsi[IMSI_SIZE], struct error *error)
{
    struct open_bank *bank = open_bank_get(path, &card_file_format, error);
    if (!bank)
        return false;
    struct query query =
        query_start(open_bank_enter(bank), "SELECT max(imsi) FROM card", NO_VALUES);
    imsi_copy(imsi, query_next(&query) ? query_text(&query, 0) : "");
    const bool read = query_end(&query, error);
    open_bank_leave(bank);
    open_bank_put(bank);
    return read;
}
