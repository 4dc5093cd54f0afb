/* The attacks on identities: an IMSI catcher, and Khan and Mitchell's lock-out. */
#include "network/home/protocol_store.h"
#include "network/json.h"
#include "network/protocols/aka/aka.h"
#include "network/runner/scenario.h"

#include <string.h>

#define CATCHER "Catcher"

/* A false base station, which asks for the identity and keeps it in its state. */
static bool catcher_start(struct party *self, struct error *error)
{
    (void)error;
    party_send(self, MOBILE, &aka_identity_request, NO_FIELDS);
    return true;
}

static bool catcher_receive(struct party *self, const char *from, struct bytes data,
                            struct error *error)
{
    (void)from, (void)error;
    if (aka_decode_identity(data, self->state))
        party_note(self, "caught %s", (const char *)self->state);
    return true;
}

static const struct role catcher_role = {
    .state_size = IMSI_SIZE, .start = catcher_start, .receive = catcher_receive};

/* Returns what the catcher learnt, or NULL on an error. */
static const char *pass_catcher(struct experiment *experiment, struct link *card, const char *title,
                                struct error *error)
{
    struct run *run = experiment_add_run(experiment, card, title, NULL, error);
    if (!run)
        return NULL;
    const struct aka_mobile mobile = {.uicc = &run->uicc};
    const struct party *catcher = NULL;
    if (wire_add_end(run->wire, MOBILE, &aka_mobile_role, &mobile, error))
        catcher = wire_impersonate(run->wire, CATCHER, &catcher_role, NULL, error);
    return catcher && wire_run(run->wire, error) ? catcher->state : NULL;
}

static bool catch_twice(struct experiment *experiment, const char *protocol, const char *settings,
                        struct error *error)
{
    struct link *card = experiment_begin_variant(experiment, protocol, error)
                            ? experiment_add_card(experiment, settings, error)
                            : NULL;
    const char *first = card ? pass_catcher(experiment, card, "First visit", error) : NULL;
    if (!first ||
        !experiment_run(experiment, card, "The mobile uses its own network", "aka", error))
        return false;
    const char *second = pass_catcher(experiment, card, "Second visit", error);
    if (!second)
        return false;
    if (first[0] && strcmp(first, second) == 0)
        experiment_end_variant(experiment, true, "both visits show %s, so they are linked", first);
    else
        experiment_end_variant(experiment, false,
                               "the visits show %s and %s, which differ; but see failure-link",
                               first, second);
    return true;
}

static bool play_imsi_catcher(struct experiment *experiment, struct error *error)
{
    return catch_twice(experiment, "aka", NULL, error) &&
           catch_twice(experiment, "aka, pmsi=on", "pmsi=on", error);
}

const struct scenario imsi_catcher_scenario = {
    .name = "imsi-catcher",
    .summary = "a false base station links two visits: aka, then with pmsi=on",
    .play = play_imsi_catcher,
};

/* A handset without a card, which claims the identity in its state and ignores the challenge. */
static bool impostor_receive(struct party *self, const char *from, struct bytes data,
                             struct error *error)
{
    struct bytes field[MESSAGE_FIELDS_MAX];
    (void)error;
    if (!message_decode(&aka_identity_request, data, field))
        return party_discard(self, "it has no key to answer with");
    uint8_t bcd[IMSI_BCD_MAX];
    party_send(self, from, &aka_identity_response, PARTS(imsi_encode(self->state, bcd)));
    return true;
}

static const struct role impostor_role = {.state_size = IMSI_SIZE, .receive = impostor_receive};

/* Stands in for trying MSINs until one is right, which is a matter of time alone. */
static bool guess_next_pseudonym(struct network *network, const char *imsi, char guess[IMSI_SIZE],
                                 struct error *error)
{
    json_t *shown = network_show(network, imsi, false, error);
    const char *next = json_member_text(shown, "pseudonym-next");
    imsi_copy(guess, next ? next : "");
    json_decref(shown);
    return shown;
}

static bool claim_next_pseudonym(struct experiment *experiment, struct link *card, const char *imsi,
                                 const char *title, struct error *error)
{
    char guess[IMSI_SIZE];
    struct run *run = experiment_add_run(experiment, card, title, "aka", error);
    return run && guess_next_pseudonym(run->network, imsi, guess, error) &&
           wire_impersonate(run->wire, MOBILE, &impostor_role, guess, error) &&
           wire_run(run->wire, error);
}

/* The card already holds p', so the impostor needs two guesses to lock it out. */
static bool lock_out(struct experiment *experiment, const char *protocol, const char *settings,
                     struct error *error)
{
    struct link *card = experiment_begin_variant(experiment, protocol, error)
                            ? experiment_add_card(experiment, settings, error)
                            : NULL;
    struct run *run =
        card ? experiment_run(experiment, card, "The card authenticates", "aka", error) : NULL;
    if (!run)
        return false;
    const struct aka_vlr *vlr = wire_party(run->wire, SERVING_VLR)->state;
    const char *imsi = vlr->vector.imsi;
    if (!claim_next_pseudonym(experiment, card, imsi, "An impostor guesses the next pseudonym",
                              error) ||
        !claim_next_pseudonym(experiment, card, imsi, "The impostor guesses again", error))
        return false;
    run = experiment_run(experiment, card, "The card comes back", "aka", error);
    if (!run)
        return false;
    const bool locked_out = !wire_verdict(run->wire).ok;
    experiment_end_variant(experiment, locked_out, "the network %s the card as %s",
                           locked_out ? "no longer knows" : "still knows",
                           wire_identity(run->wire));
    return true;
}

static bool play_pseudonym_lockout(struct experiment *experiment, struct error *error)
{
    return lock_out(experiment, "pmsi-advance=request", "pmsi=on pmsi-advance=request", error) &&
           lock_out(experiment, "pmsi-advance=confirmed", "pmsi=on pmsi-advance=confirmed", error);
}

const struct scenario pseudonym_lockout_scenario = {
    .name = "pseudonym-lockout",
    .summary = "guessed pseudonyms lock a card out: pmsi-advance=request, then confirmed",
    .play = play_pseudonym_lockout,
};
