#include "verify/lab.h"

#include "network/home/protocol_store.h"
#include "network/wire/attack.h"
#include "network/wire/ladder.h"

#include <stdlib.h>
#include <string.h>

const char *const lab_imsis[LAB_CARDS] = {"001010000000001", "001010000000002"};

/* The demo card's keys and serial number must not be those of both cards. */
static const struct {
    const char *name;
    size_t len;
} drawn_settings[] = {{"k", 16}, {"opc", 16}, {"esn", 4}, {"akey", 8}, {"ssd", 16}};

bool is_on_the_air(const struct message *message)
{
    return strcmp(message->from, MOBILE) == 0 || strcmp(message->to, MOBILE) == 0;
}

static void observed_run_clear(struct observed_run *observed)
{
    run_close(&observed->run);
    free(observed->sent);
    json_decref(observed->network_after);
    pairs_clear(&observed->card_after);
    *observed = (struct observed_run){0};
}

static void keep_as_sent(void *context, struct wire *wire, struct message *message)
{
    struct observed_run *observed = context;
    (void)wire;
    if (observed->sent_count == observed->sent_capacity) {
        const size_t capacity = 2 * observed->sent_capacity + 16;
        struct message *sent = reallocarray(observed->sent, capacity, sizeof *sent);
        observed->out_of_memory |= !sent;
        if (!sent)
            return;
        observed->sent = sent;
        observed->sent_capacity = capacity;
    }
    observed->sent[observed->sent_count++] = *message;
}

/*
 * A run that is refused before its end has failed, like any other. So has one in which a field that
 * the attack sets is missing, as it may be with the other card.
 */
static bool play(struct lab *lab, struct link *link, const struct fault *attack,
                 struct observed_run *observed, struct error *error)
{
    struct run *run = &observed->run;
    const struct wire_options options = {.fault = attack ? *attack : (struct fault){0}};
    if (!link_reset(link, error) || !run_open(run, link, &lab->network, &options, error))
        return false;
    wire_tap(run->wire, (struct attacker){keep_as_sent, observed});
    if (pairs_add_words(&run->options, lab->variant->options, error) &&
        lab->procedure->add_parties(run, error) && wire_run(run->wire, error))
        observed->verdict = wire_verdict(run->wire);
    else if (error->kind == ERROR_REFUSED || (attack && error->kind == ERROR_INPUT))
        snprintf(observed->verdict.reason, sizeof observed->verdict.reason, "%.*s", REASON_SIZE,
                 error->text);
    else
        return false;
    if (observed->out_of_memory)
        return fail_no_memory(error);
    return true;
}

static bool look_at_state(struct lab *lab, const struct card *card, enum lab_card which,
                          struct observed_run *observed, struct error *error)
{
    observed->network_after = network_show(&lab->network, lab_imsis[which], true, error);
    return observed->network_after &&
           (!lab->procedure->conditions || card_describe(card, true, &observed->card_after, error));
}

/* Takes a NULL command. */
static bool prepare(struct lab *lab, enum lab_card which, const char *command, struct error *error)
{
    if (!command)
        return true;
    struct run run = {0};
    struct link *link = link_borrow_card(lab->cards[which], error);
    bool done = link && link_reset(link, error) &&
                run_open(&run, link, &lab->network, NULL, error) &&
                run_add_parties(&run, command, error) && wire_run(run.wire, error);
    if (done && !wire_verdict(run.wire).ok)
        done = fail(error, ERROR_REFUSED, "%s: %s", command, wire_verdict(run.wire).reason);
    run_close(&run);
    link_close(link);
    return done;
}

static bool set_scene(struct lab *lab, enum lab_card which, struct error *error)
{
    for (const char *const *command = lab->variant->before; *command; command++)
        if (!prepare(lab, which, *command, error))
            return false;
    return true;
}

static bool make_card(struct lab *lab, enum lab_card which, struct error *error)
{
    const struct issuer issuer = {
        .enrol = network_enrol_one, .context = &lab->network, .entropy = &lab->random.entropy};
    const struct card_options options = {.entropy = &lab->random.entropy};
    struct pairs settings = {0};
    bool ready = pairs_set(&settings, "imsi", lab_imsis[which], error) &&
                 pairs_add_words(&settings, lab->variant->settings, error);
    for (size_t i = 0; ready && i < COUNT_OF(drawn_settings); i++) {
        uint8_t value[16];
        ready = network_random(&lab->network, value, sizeof value, error) &&
                pairs_set_hex(&settings, drawn_settings[i].name,
                              bytes_at(value, drawn_settings[i].len), error);
    }
    if (ready)
        lab->cards[which] = card_make(&settings, &issuer, &options, error);
    pairs_clear(&settings);
    return lab->cards[which];
}

static bool record(struct lab *lab, enum lab_card which, struct error *error)
{
    struct observed_run *recording = &lab->recordings[which];
    struct link *link = link_borrow_card(lab->cards[which], error);
    const bool played = link && play(lab, link, NULL, recording, error);
    link_close(link);
    if (!played)
        return false;
    if (!recording->verdict.ok)
        return fail(error, ERROR_REFUSED, "an undisturbed run fails: %s",
                    recording->verdict.reason);
    json_t *messages = json_array();
    transcript_append_messages(messages, recording->run.wire);
    lab->recorded[which] = recorded_run_read(messages, &lab->recorded_count[which], error);
    json_decref(messages);
    return lab->recorded[which];
}

static bool add_card(struct lab *lab, enum lab_card which, struct error *error)
{
    const struct procedure_variant *variant = lab->variant;
    return make_card(lab, which, error) && prepare(lab, which, variant->first, error) &&
           set_scene(lab, which, error) && record(lab, which, error) &&
           set_scene(lab, which, error);
}

/* A secret is what `network show` has only with --secrets, at the top or in a row of a table. */
static void add_secret_names(json_t *names, json_t *all, const json_t *public)
{
    const char *name;
    json_t *value;
    json_object_foreach (all, name, value) {
        const json_t *shown = json_object_get(public, name);
        if (!shown)
            json_object_set_new(names, name, json_true());
        const char *column;
        json_t *cell;
        json_object_foreach (json_array_get(value, 0), column, cell)
            if (!json_object_get(json_array_get(shown, 0), column))
                json_object_set_new(names, column, json_true());
    }
}

static bool find_key_names(struct lab *lab, struct error *error)
{
    json_t *subscriber = network_show(&lab->network, lab_imsis[OWN_CARD], false, error);
    json_t *registers = subscriber ? network_show(&lab->network, NULL, false, error) : NULL;
    lab->registers = registers ? network_show(&lab->network, NULL, true, error) : NULL;
    lab->key_names = json_object();
    add_secret_names(lab->key_names, lab->start.network_after, subscriber);
    add_secret_names(lab->key_names, lab->registers, registers);
    for (const char *const *token = lab->procedure->tokens; token && *token; token++)
        json_object_del(lab->key_names, *token);
    json_decref(subscriber);
    json_decref(registers);
    if (lab->registers && json_object_size(lab->key_names) == 0)
        return fail_no_memory(error);
    return lab->registers;
}

bool lab_open(struct lab *lab, const struct procedure *procedure,
              const struct procedure_variant *variant, struct error *error)
{
    *lab = (struct lab){.procedure = procedure, .variant = variant};
    seeded_entropy_start(&lab->random, 1);
    if (!network_open_memory(&lab->network, error))
        return false;
    lab->network.entropy = &lab->random.entropy;
    return add_card(lab, OWN_CARD, error) && add_card(lab, OTHER_CARD, error) &&
           look_at_state(lab, lab->cards[OWN_CARD], OWN_CARD, &lab->start, error) &&
           find_key_names(lab, error);
}

void lab_close(struct lab *lab)
{
    for (enum lab_card which = OWN_CARD; which < LAB_CARDS; which++) {
        observed_run_clear(&lab->recordings[which]);
        free(lab->recorded[which]);
        card_close(lab->cards[which]);
    }
    observed_run_clear(&lab->start);
    json_decref(lab->registers);
    json_decref(lab->key_names);
    network_close(&lab->network);
}

static bool try_on_copy(struct lab *lab, enum lab_card which, struct trial *trial,
                        struct error *error)
{
    struct card *card = card_copy(lab->cards[which], error);
    struct link *link = link_adopt_card(card, error);
    const bool done = link && play(lab, link, trial->attack, &trial->attacked, error) &&
                      look_at_state(lab, card, which, &trial->attacked, error) &&
                      play(lab, link, NULL, &trial->next, error) &&
                      look_at_state(lab, card, which, &trial->next, error);
    link_close(link);
    return done;
}

bool lab_try(struct lab *lab, enum lab_card card, const struct fault *attack, struct trial *trial,
             struct error *error)
{
    const struct seeded_entropy random = lab->random;
    struct error undone;
    *trial = (struct trial){.attack = attack};
    if (!database_begin(lab->network.database, error))
        return false;
    const bool done = try_on_copy(lab, card, trial, error);
    database_end(lab->network.database, false, &undone);
    lab->random = random;
    return done;
}

void trial_clear(struct trial *trial)
{
    observed_run_clear(&trial->attacked);
    observed_run_clear(&trial->next);
}
