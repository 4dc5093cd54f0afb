#include "conform/procedure_fixture.h"

#include "card/bank.h"
#include "network/runner/procedure.h"

#include <stdlib.h>

struct procedure_fixture {
    struct byte_reader random;
    struct entropy entropy;
    struct network network;
    struct link *card;
    struct run run;
};

static bool draw(void *context, uint8_t *out, size_t len)
{
    struct byte_reader *random = context;
    read_into(random, out, len);
    return !random->failed;
}

/* Makes the error a failure of this set, so that the other sets are still tried. */
static bool blame_set(const struct procedure_fixture *fixture, struct error *error)
{
    if (fixture->random.failed)
        return fail(error, ERROR_REFUSED, "random: more bytes are drawn than it gives");
    error->kind = ERROR_REFUSED;
    return false;
}

static bool add_card(struct procedure_fixture *fixture, const struct pairs *settings,
                     struct error *error)
{
    const struct issuer issuer = {.enrol = network_enrol_one, .context = &fixture->network};
    const struct card_options options = {.entropy = &fixture->entropy};
    fixture->network.entropy = &fixture->entropy;
    fixture->card = link_adopt_card(card_make(settings, &issuer, &options, error), error);
    return fixture->card || blame_set(fixture, error);
}

struct procedure_fixture *procedure_fixture_open(const struct pairs *settings, struct bytes random,
                                                 struct observer observer, struct error *error)
{
    struct procedure_fixture *fixture = calloc(1, sizeof *fixture);
    if (!fixture) {
        error_no_memory(error);
        return NULL;
    }
    fixture->random = reader_of(random);
    fixture->entropy = (struct entropy){draw, &fixture->random};
    if (!network_open_memory(&fixture->network, error) || !add_card(fixture, settings, error)) {
        procedure_fixture_close(fixture);
        return NULL;
    }
    link_observe(fixture->card, observer);
    return fixture;
}

void procedure_fixture_close(struct procedure_fixture *fixture)
{
    if (!fixture)
        return;
    run_close(&fixture->run);
    link_close(fixture->card);
    network_close(&fixture->network);
    free(fixture);
}

bool procedure_fixture_run(struct procedure_fixture *fixture, const char *command,
                           struct error *error)
{
    struct run *run = &fixture->run;
    run_close(run);
    if (!run_open(run, fixture->card, &fixture->network, NULL, error))
        return false;
    if (run_add_parties(run, command, error) && wire_run(run->wire, error)) {
        const struct verdict verdict = wire_verdict(run->wire);
        if (verdict.ok)
            return true;
        error_set(error, ERROR_REFUSED, "%s", verdict.reason);
    }
    return blame_set(fixture, error);
}

struct bytes procedure_fixture_message(const struct procedure_fixture *fixture, size_t number)
{
    const struct message *message = wire_messages(fixture->run.wire);
    while (message && message->number != number)
        message = message->next;
    return message ? message->data : NO_BYTES;
}

void procedure_fixture_keys(const struct procedure_fixture *fixture, struct byte_writer *out)
{
    const struct party *mobile = wire_party(fixture->run.wire, MOBILE);
    for (size_t i = 0; i < PARTY_KEYS_MAX; i++)
        write_bytes(out, bytes_at(mobile->keys[i].value, mobile->keys[i].len));
}
