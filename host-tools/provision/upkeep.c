#include "provision/upkeep.h"

#include "apdu/base/names.h"
#include "card/bank.h"
#include "card/bank_editor.h"
#include "network/home/subscriber.h"
#include "provision/enrolment.h"

#include <limits.h>

/* Of all that a store shows, these are the values that a card has too. */
static bool describe_subscriber(struct network *network, const char *imsi, bool secrets,
                                struct pairs *settings, struct error *error)
{
    json_t *shown = network_show(network, imsi, secrets, error), *value;
    bool described = shown;
    const char *name;
    json_object_foreach (shown, name, value)
        if (described && json_is_string(value) && setting_exists(name))
            described = pairs_add(settings, name, json_string_value(value), error);
    json_decref(shown);
    return described;
}

bool network_list(struct network *network, bool secrets,
                  bool (*visit)(void *context, const struct pairs *settings, struct error *error),
                  void *context, struct error *error)
{
    char imsi[IMSI_SIZE] = "";
    bool going = subscriber_next(network, imsi, error);
    while (going && *imsi) {
        struct pairs settings = {0};
        going = describe_subscriber(network, imsi, secrets, &settings, error) &&
                visit(context, &settings, error) && subscriber_next(network, imsi, error);
        pairs_clear(&settings);
    }
    return going;
}

struct enroller {
    struct bank_cursor *cards;
    struct bank_editor *editor;
    struct enrolment *enrolment;
    struct enrolled *count;
};

/* A card knows one HLR, by its key. */
static bool enrol(void *context, const struct pairs *card, struct pairs *provision,
                  struct error *error)
{
    struct enroller *enroller = context;
    if (!enrolment_add(enroller->enrolment, card, provision, error))
        return false;
    const char *old = pairs_get(card, "pk-hlr-key"), *new = pairs_get(provision, "pk-hlr-key");
    enroller->count->moved += old && new && !names_match(old, new);
    return true;
}

static bool check_keys(struct enroller *enroller, const struct subscriber *subscriber,
                       struct error *error)
{
    char name[PATH_MAX + 1 + IMSI_SIZE];
    snprintf(name, sizeof name, "%s:%s", bank_cursor_path(enroller->cards), subscriber->imsi);
    struct pairs settings = {0};
    struct card *card = card_inspect(name, error);
    const bool described = card && card_describe(card, true, &settings, error);
    const bool same = described && subscriber_has_keys(subscriber, &settings);
    pairs_clear(&settings);
    card_close(card);
    if (described && !same)
        return fail_code(error, CODE_DUPLICATE,
                         "%s has this IMSI with other keys; 'vuicc network remove' makes way",
                         database_path(enrolment_network(enroller->enrolment)->database));
    return same;
}

/* An IMSI that the network has as a pseudonym is left to the enrolment, which refuses it. */
static bool enrol_card(struct enroller *enroller, const struct bank_entry *card,
                       struct error *error)
{
    const char *imsi = card->identity.imsi;
    struct subscriber subscriber;
    const bool found =
        subscriber_find(enrolment_network(enroller->enrolment), imsi, &subscriber, error);
    bool done = found || error->kind == ERROR_REFUSED;
    if (found && names_match(subscriber.imsi, imsi)) {
        done = check_keys(enroller, &subscriber, error);
        enroller->count->known++;
    } else if (done) {
        done = bank_editor_enrol(enroller->editor, card, error);
        enroller->count->added++;
    }
    WIPE(subscriber);
    if (!done && error->code != CODE_IN_USE)
        return fail_in(error, "card %s", imsi);
    return done;
}

static bool enrol_cards(struct enroller *enroller, const struct provision_listener *listener,
                        struct error *error)
{
    for (struct bank_entry card; bank_cursor_next(enroller->cards, &card, error);) {
        if (!card.id)
            return true;
        if (listener->progress)
            listener->progress(listener->context, enroller->count->added + enroller->count->known,
                               0);
        if (!enrol_card(enroller, &card, error))
            return false;
    }
    return false;
}

static bool open_files(struct enroller *enroller, const char *name, const char *network,
                       const struct issuer *issuer, struct error *error)
{
    return (enroller->cards = bank_cursor_open(name, error)) &&
           (enroller->editor =
                bank_editor_open(bank_cursor_path(enroller->cards), issuer, error)) &&
           (enroller->enrolment = enrolment_open(network, 0, error));
}

bool enrol_stored_cards(const char *name, const char *network,
                        const struct provision_listener *listener, struct enrolled *enrolled,
                        struct error *error)
{
    struct enroller enroller = {.count = enrolled};
    const struct issuer issuer = {.enrol = enrol, .context = &enroller};
    *enrolled = (struct enrolled){0};
    bool done = open_files(&enroller, name, network, &issuer, error);
    if (done)
        report_hidden_file(listener, network);
    done = done && enrol_cards(&enroller, listener, error) &&
           enrolment_commit_with(enroller.enrolment, enroller.editor, error);
    enrolment_close(enroller.enrolment);
    bank_editor_close(enroller.editor);
    bank_cursor_close(enroller.cards);
    return done;
}

/* The card goes first, as 'network remove' can finish the work but cannot undo it. */
static bool remove_from_both(struct bank_editor *editor, const char *path, const char *imsi,
                             struct error *error)
{
    struct network network = {0};
    const bool removed = network_open(path, &network, error) &&
                         database_set_sync(network.database, true, error) &&
                         database_begin(network.database, error) &&
                         database_end(network.database,
                                      network_remove(&network, imsi, error) &&
                                          database_prepare_commit(network.database, error) &&
                                          bank_editor_commit(editor, error),
                                      error);
    if (removed)
        database_empty_log(network.database);
    network_close(&network);
    return removed;
}

bool remove_stored_card(const char *name, const char *network, struct error *error)
{
    struct bank_entry card;
    struct bank_editor *editor = NULL;
    struct bank_cursor *cursor = bank_cursor_open_one(name, error);
    const bool removed =
        cursor && bank_cursor_next(cursor, &card, error) &&
        (editor = bank_editor_open(bank_cursor_path(cursor), NULL, error)) &&
        bank_editor_remove(editor, &card, error) &&
        (network ? remove_from_both(editor, network, card.identity.imsi, error)
                 : bank_editor_commit(editor, error)) &&
        (bank_editor_scrub(editor, error) ||
         fail_in(error, "the card is removed, but its keys may still be in the file"));
    bank_editor_close(editor);
    bank_cursor_close(cursor);
    return removed;
}
