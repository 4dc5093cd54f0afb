#include "card/bank.h"

#include "card/bank_cursor.h"
#include "card/profile/file_format.h"
#include "card/profile/identity.h"
#include "card/profile/profile.h"
#include "card/store/card_name.h"

#include <stdlib.h>

/* The first card of a bank is its tree. Each later one stores what differs from that. */
struct bank_writer {
    struct database *database;
    const struct issuer *issuer;
    struct store draft;
    struct enrolment_view view;
    struct items first; /* what the first card changed in the blank */
    struct items tree;
    int64_t last_id;
};

void bank_abandon(struct bank_writer *writer)
{
    if (!writer)
        return;
    database_close(writer->database);
    store_clear(&writer->draft);
    enrolment_view_clear(&writer->view);
    items_clear(&writer->first);
    items_clear(&writer->tree);
    free(writer);
}

struct bank_writer *bank_create(const char *path, const struct issuer *issuer, struct error *error)
{
    struct bank_writer *writer = calloc(1, sizeof *writer);
    if (!writer) {
        error_no_memory(error);
        return NULL;
    }
    writer->issuer = issuer;
    if ((writer->draft.shared = profile_blank(error)) &&
        (writer->database = database_create(path, &card_file_format, error)))
        return writer;
    bank_abandon(writer);
    return NULL;
}

static bool plant_tree(struct bank_writer *writer, struct error *error)
{
    if (!store_flatten(&writer->draft, &writer->tree))
        return fail_no_memory(error);
    items_index(&writer->tree);
    writer->first = writer->draft.own;
    writer->draft.own = (struct items){0};
    return bank_file_save_tree(writer->database, &writer->tree, error);
}

bool bank_add(struct bank_writer *writer, const struct pairs *settings, struct card_identity *made,
              struct error *error)
{
    struct card_row card = {.id = ++writer->last_id};
    store_clear(&writer->draft);
    if (!profile_make_next(&writer->draft, settings, writer->issuer, &writer->view, error) ||
        !store_commit(&writer->draft, error))
        return false;
    identity_read(&writer->draft, made);
    return (writer->tree.count ? bank_file_save_card(writer->database, &card, &writer->draft,
                                                     &writer->tree, &writer->first, error)
                               : plant_tree(writer, error)) &&
           bank_file_add_card(writer->database, &card, (struct card_keys){made->imsi, made->iccid},
                              pairs_get(settings, "iccid"), error);
}

bool bank_seal(struct bank_writer *writer, struct error *error)
{
    return database_seal(writer->database, error);
}

bool bank_finish(struct bank_writer *writer, struct error *error)
{
    const bool published = database_publish(writer->database, error);
    bank_abandon(writer);
    return published;
}

bool bank_list(const char *path,
               bool (*visit)(void *context, const struct card_identity *card, struct error *error),
               void *context, struct error *error)
{
    struct bank_entry card;
    struct bank_cursor *cursor = bank_cursor_open(path, error);
    bool going = cursor && bank_cursor_next(cursor, &card, error);
    while (going && card.id)
        going = visit(context, &card.identity, error) && bank_cursor_next(cursor, &card, error);
    bank_cursor_close(cursor);
    return going;
}

bool bank_holds_several(const char *name)
{
    struct error ignored;
    struct open_bank *bank = open_bank_get(name, &card_file_format, &ignored);
    size_t count = 0;
    if (bank) {
        bank_file_count_few(open_bank_enter(bank), &count, &ignored);
        open_bank_leave(bank);
        open_bank_put(bank);
    }
    return count > 1;
}

struct open_bank *bank_freeze(const char *name, struct error *error)
{
    struct open_bank *bank = open_bank_named(name, imsi_in_name(name), &card_file_format, error);
    if (!bank)
        return NULL;
    const bool frozen = database_begin_reading(open_bank_enter(bank), error);
    open_bank_leave(bank);
    if (!frozen)
        open_bank_put(bank);
    return frozen ? bank : NULL;
}

void bank_thaw(struct open_bank *bank)
{
    if (!bank)
        return;
    database_end(open_bank_enter(bank), false, &(struct error){0});
    open_bank_leave(bank);
    open_bank_put(bank);
}
