#include "provision/enrolment.h"

#include "card/bank.h"
#include "card/bank_editor.h"
#include "network/home/network.h"
#include "terminal/link/link.h"

#include <stdlib.h>
#include <unistd.h>

struct enrolment {
    struct network network;
    uint64_t count, added;
    bool is_new, committed;
};

/* Processes that all find the file missing take turns: the first makes it, the others join it. */
static bool begin(struct enrolment *enrolment, const char *path, struct error *error)
{
    if (access(path, F_OK) != 0) {
        enrolment->is_new = network_create(path, &enrolment->network, error);
        if (enrolment->is_new || error->code != CODE_DUPLICATE)
            return enrolment->is_new;
    }
    return network_open(path, &enrolment->network, error) &&
           database_begin(enrolment->network.database, error);
}

struct enrolment *enrolment_open(const char *path, uint64_t count, struct error *error)
{
    struct enrolment *enrolment = calloc(1, sizeof *enrolment);
    if (!enrolment) {
        error_no_memory(error);
        return NULL;
    }
    enrolment->count = count;
    if (begin(enrolment, path, error))
        return enrolment;
    enrolment_close(enrolment);
    return NULL;
}

struct network *enrolment_network(struct enrolment *enrolment)
{
    return &enrolment->network;
}

bool enrolment_add(void *context, const struct pairs *card, struct pairs *provision,
                   struct error *error)
{
    struct enrolment *enrolment = context;
    /* Without a count, there may always be one more. */
    const uint64_t to_come =
        ++enrolment->added <= enrolment->count ? enrolment->count - enrolment->added : 1;
    return network_enrol(&enrolment->network, card, to_come, provision, error);
}

bool enrolment_commit(struct enrolment *enrolment, struct error *error)
{
    if (!enrolment)
        return true;
    struct database *database = enrolment->network.database;
    if (enrolment->is_new)
        return database_publish(database, error);
    enrolment->committed = database_end(
        database, database_execute(database, "PRAGMA wal_autocheckpoint = 0", error), error);
    return enrolment->committed;
}

/* Two files cannot commit as one. The cards go first, since enrolling them later mends the rest. */
bool enrolment_commit_with(struct enrolment *enrolment, struct bank_editor *editor,
                           struct error *error)
{
    if (!enrolment)
        return bank_editor_commit(editor, error);
    struct database *database = enrolment->network.database;
    const bool prepared = enrolment->is_new ? database_seal(database, error)
                                            : database_prepare_commit(database, error);
    if (!prepared || !bank_editor_commit(editor, error))
        return false;
    if (!enrolment_commit(enrolment, error))
        return fail_in(error, "the cards are stored, but 'vuicc network enrol' must enrol them");
    return true;
}

void enrolment_close(struct enrolment *enrolment)
{
    if (!enrolment)
        return;
    if (enrolment->committed)
        database_flush_log(enrolment->network.database);
    network_close(&enrolment->network);
    free(enrolment);
}

struct link *enrol_memory_card(struct network *network, const struct pairs *settings,
                               struct error *error)
{
    const struct issuer issuer = {
        .enrol = network_enrol_one, .context = network, .entropy = network->entropy};
    const struct card_options options = {.entropy = network->entropy};
    if (!database_begin(network->database, error))
        return NULL;
    struct card *card = card_make(settings, &issuer, &options, error);
    if (database_end(network->database, card != NULL, error))
        return link_adopt_card(card, error);
    card_close(card);
    return NULL;
}
