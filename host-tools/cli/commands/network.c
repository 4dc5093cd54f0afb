#include "apdu/base/hex.h"
#include "apdu/base/names.h"
#include "cli/commands/network/serve.h"
#include "cli/console.h"
#include "cli/help.h"
#include "cli/new_cards.h"
#include "cli/results.h"
#include "cli/suci_pem.h"
#include "cli/user_settings.h"
#include "network/home/subscriber.h"
#include "network/home/vectors.h"
#include "network/json.h"
#include "provision/upkeep.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum {
    VECTORS_MAX = 10000,
    FIRST_OWN_OPERAND = 2, /* after the action and NET */
};

static const struct option network_options[] = {
    {"json", NULL, "show, vector: print one JSON object", false},
    {"secrets", NULL, "show, vector: print keys too; pem: print the private SUCI key", false},
    {"vlr", "NAME", "set: change this VLR, not a subscriber", false},
    {"count", "N", "vector: how many vectors to make; 1 by default", false},
    {"triplet", NULL, "vector: make GSM triplets, not UMTS vectors", false},
    {"auts", "HEX", "vector: resynchronise first, from the card's AUTS; needs --rand", false},
    {"rand", "HEX", "vector: the RAND of the challenge that the card answered with --auts", false},
    {"eap-sim-db", "SOCKET", "serve: be hostapd's hlr_auc_gw on this Unix socket", false},
    {"verbose", NULL, "serve: log each request on standard error", false},
    {"sync", NULL, "wait until each change to the network file is on the disk", false},
    {0},
};

static bool check_identity(const char *identity, struct error *error)
{
    if (!identity || !is_imsi(identity))
        return fail(error, ERROR_INPUT, "name the subscriber after NET, by %d to %d digits",
                    IMSI_MIN_DIGITS, IMSI_MAX_DIGITS);
    return true;
}

/* The user may name a subscriber by a pseudonym too. */
static bool find_imsi(struct network *network, const char *identity, char imsi[IMSI_SIZE],
                      struct error *error)
{
    struct subscriber subscriber;
    const bool found =
        check_identity(identity, error) && subscriber_find(network, identity, &subscriber, error);
    if (found)
        memcpy(imsi, subscriber.imsi, IMSI_SIZE);
    WIPE(subscriber);
    return found;
}

static bool show(struct network *network, const struct arguments *arguments, struct error *error)
{
    const char *identity = arguments->operands[FIRST_OWN_OPERAND];
    char imsi[IMSI_SIZE];
    if (identity && !find_imsi(network, identity, imsi, error))
        return false;
    json_t *object =
        network_show(network, identity ? imsi : NULL, option_given(arguments, "secrets"), error);
    return object && result_print(arguments, object, error);
}

static bool set(struct network *network, const struct arguments *arguments, struct error *error)
{
    const char *vlr = option_value(arguments, "vlr");
    char **word = arguments->operands + FIRST_OWN_OPERAND;
    char imsi[IMSI_SIZE];
    if (!vlr && !find_imsi(network, *word++, imsi, error))
        return false;
    if (!*word)
        return fail(error, ERROR_INPUT, "give at least one KEY=VALUE");
    struct pairs settings = {0};
    bool done = true;
    network->warn = warn_of_setting;
    for (; done && *word; word++)
        done = pairs_parse(&settings, *word, error);
    done = done && suci_pem_resolve(&settings, error) &&
           network_set(network, vlr ? vlr : imsi, vlr != NULL, &settings, error);
    pairs_clear(&settings);
    return done;
}

/* Of keys with one scheme and identifier, the newest is the one that new cards get. */
static bool pem(struct network *network, const struct arguments *arguments, struct error *error)
{
    const char *wanted = arguments->operands[FIRST_OWN_OPERAND];
    json_t *shown = network_show(network, NULL, option_given(arguments, "secrets"), error);
    if (!shown)
        return false;
    const json_t *keys = json_object_get(shown, "suci-keys"), *found = NULL;
    for (size_t i = 0; wanted && i < json_array_size(keys); i++) {
        const json_t *key = json_array_get(keys, i);
        char name[sizeof "a:255"];
        snprintf(name, sizeof name, "%s:%s", json_member_text(key, "suci-scheme"),
                 json_member_text(key, "suci-key-id"));
        if (names_match(name, wanted))
            found = key;
    }
    const bool done =
        found
            ? suci_pem_print(json_member_text(found, "suci-key"),
                             json_member_text(found, "suci-private-key"), error)
            : fail(error, ERROR_INPUT,
                   "name a SUCI key of this network as SCHEME:ID, such as a:1; 'show' lists them");
    json_decref(shown);
    return done;
}

static json_t *describe_vector(const struct issued_vector *vector, bool triplet, bool secrets)
{
    const struct aka_result *result = &vector->aka.result;
    json_t *object = json_pack("{so}", "rand", json_hex(BYTES_OF(vector->aka.rand)));
    if (triplet) {
        json_object_set_new(object, "sres", json_hex(BYTES_OF(result->sres)));
        if (secrets)
            json_object_set_new(object, "kc", json_hex(BYTES_OF(result->kc)));
        return object;
    }
    uint8_t sqn[AKA_SQN_LEN];
    store_uint(sqn, vector->sqn, sizeof sqn);
    json_object_set_new(object, "autn", json_hex(BYTES_OF(vector->aka.autn)));
    json_object_set_new(object, "xres", json_hex(bytes_at(result->res, result->res_len)));
    if (secrets) {
        json_object_set_new(object, "ck", json_hex(bytes_at(result->ck, result->ck_len)));
        json_object_set_new(object, "ik", json_hex(bytes_at(result->ik, result->ik_len)));
    }
    json_object_set_new(object, "sqn", json_hex(BYTES_OF(sqn)));
    return object;
}

static bool read_resync(const struct arguments *arguments, struct resync *resync,
                        struct vector_request *request, struct error *error)
{
    const char *auts = option_value(arguments, "auts"), *rand = option_value(arguments, "rand");
    if (!auts && !rand)
        return true;
    request->resync = resync;
    if (!auts || !rand || request->triplet || !hex_decode_exact(auts, resync->auts, AKA_AUTS_LEN) ||
        !hex_decode_exact(rand, resync->rand, AKA_RAND_LEN))
        return fail(
            error, ERROR_INPUT,
            "resynchronising takes --auts with 28 hex digits, --rand with 32, and no --triplet");
    return true;
}

static bool make_vectors(struct network *network, const struct arguments *arguments, json_t *rows,
                         struct error *error)
{
    struct vector_request request = {arguments->operands[FIRST_OWN_OPERAND], DOMAIN_OTHER,
                                     .triplet = option_given(arguments, "triplet")};
    const struct vector_source source = vectors_of_network(network);
    struct resync resync;
    char imsi[IMSI_SIZE];
    uint64_t count = 1;
    if (!option_number(arguments, "count", 1, VECTORS_MAX, &count, error) ||
        !read_resync(arguments, &resync, &request, error) ||
        !find_imsi(network, request.identity, imsi, error))
        return false;
    for (; count > 0; count--, request.resync = NULL) {
        struct issued_vector vector;
        if (!vector_fetch(&source, &request, &vector, error))
            return false;
        json_array_append_new(
            rows, describe_vector(&vector, request.triplet, option_given(arguments, "secrets")));
        WIPE(vector);
    }
    return true;
}

static bool vector(struct network *network, const struct arguments *arguments, struct error *error)
{
    json_t *rows = json_array();
    bool done =
        database_begin(network->database, error) &&
        database_end(network->database, make_vectors(network, arguments, rows, error), error);
    if (done && option_given(arguments, "json"))
        done = result_print_json(json_pack("{sO}", "vectors", rows), error);
    else if (done)
        result_print_table(rows);
    json_decref(rows);
    return done;
}

static bool serve(struct network *network, const struct arguments *arguments, struct error *error)
{
    static const char scheme[] = "unix:"; /* as hostapd.conf has it */
    const char *path = option_value(arguments, "eap-sim-db");
    if (!path)
        return fail(error, ERROR_INPUT, "say where to serve, with --eap-sim-db SOCKET");
    if (strncmp(path, scheme, strlen(scheme)) == 0)
        path += strlen(scheme);
    return network_serve(network, path, option_given(arguments, "verbose"), error);
}

static bool enrol(struct network *unopened, const struct arguments *arguments, struct error *error)
{
    (void)unopened;
    const char *cards = arguments->operands[FIRST_OWN_OPERAND];
    if (!cards)
        return fail(error, ERROR_INPUT, "name a card or a bank after NET");
    struct progress progress = progress_start();
    const struct provision_listener listener = console_listener(&progress);
    struct enrolled count;
    const bool done = enrol_stored_cards(cards, arguments->operands[1], &listener, &count, error);
    progress_end(&progress);
    if (done)
        console_note("enrolled %" PRIu64 " card%s; the network had %" PRIu64 " already",
                     count.added, count.added == 1 ? "" : "s", count.known);
    if (done && count.moved)
        console_note("warning: %" PRIu64 " of them came from another network, where chain-roam and "
                     "pk-aka now fail; a card's SUCI key stays as it was",
                     count.moved);
    return done;
}

static bool remove_subscriber(struct network *network, const struct arguments *arguments,
                              struct error *error)
{
    const char *identity = arguments->operands[FIRST_OWN_OPERAND];
    if (!check_identity(identity, error) || !network_remove(network, identity, error))
        return false;
    database_empty_log(network->database);
    return true;
}

static const struct action {
    const char *name;
    size_t operands_max; /* after NET */
    const char *const *options;
    bool (*run)(struct network *network, const struct arguments *arguments, struct error *error);
    bool makes_file; /* if need be, and so opens it itself */
} actions[] = {
    {"show", 1, (const char *const[]){"json", "secrets", NULL}, .run = show},
    {"set", ANY_NUMBER, (const char *const[]){"vlr", "sync", NULL}, .run = set},
    {"vector", 1,
     (const char *const[]){"json", "secrets", "count", "triplet", "auts", "rand", "sync", NULL},
     .run = vector},
    {"pem", 1, (const char *const[]){"secrets", NULL}, .run = pem},
    {"serve", 0, (const char *const[]){"eap-sim-db", "verbose", "sync", NULL}, .run = serve},
    {"enrol", 1, (const char *const[]){NULL}, .run = enrol, .makes_file = true},
    {"remove", 1, (const char *const[]){"sync", NULL}, .run = remove_subscriber},
};

static const struct action *find_action(const char *name, struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(actions); i++)
        if (strcmp(actions[i].name, name) == 0)
            return &actions[i];
    error_set(error, ERROR_INPUT,
              "unknown action '%s'; give show, set, enrol, remove, vector, pem or serve", name);
    return NULL;
}

static bool check_usage(const struct action *action, const struct arguments *arguments,
                        struct error *error)
{
    for (size_t i = 0; i < arguments->option_count; i++)
        if (names_index(action->options, arguments->options[i].option->name) < 0)
            return fail(error, ERROR_INPUT, "network %s takes no --%s", action->name,
                        arguments->options[i].option->name);
    return arguments->operand_count <= FIRST_OWN_OPERAND + action->operands_max ||
           fail(error, ERROR_INPUT, "too many operands; see 'vuicc network --help'");
}

/* A card of a bank is FILE:IMSI, so people try that here too. */
static bool check_path(const char *path, struct error *error)
{
    const char *colon = strrchr(path, ':');
    if (colon && is_imsi(colon + 1) && access(path, F_OK) != 0)
        return fail(error, ERROR_INPUT, "%s: put a space between NET and IMSI, not a colon", path);
    return true;
}

static bool open_file(const struct arguments *arguments, struct network *network,
                      struct error *error)
{
    return network_open(arguments->operands[1], network, error) &&
           database_set_sync(network->database, option_given(arguments, "sync"), error);
}

static int run_network(const struct arguments *arguments, struct error *error)
{
    struct network network = {0};
    const struct action *action = find_action(arguments->operands[0], error);
    const bool done = action && check_usage(action, arguments, error) &&
                      check_path(arguments->operands[1], error) &&
                      (action->makes_file || open_file(arguments, &network, error)) &&
                      action->run(&network, arguments, error);
    network_close(&network);
    return exit_status(done, error);
}

static void list_settings_of(bool vlr)
{
    printf("\nSettings of a %s:\n", vlr ? "VLR" : "subscriber");
    const struct protocol_store *store;
    for (size_t i = 0; (store = protocol_store_at(i)); i++)
        for (const struct network_setting *row = store->settings; row && row->name; row++)
            if (row->of_vlr == vlr && row->help)
                help_print_row(row->name, row->help);
}

static void list_settings(void)
{
    list_settings_of(false);
    list_settings_of(true);
}

const struct subcommand network_subcommand = {
    .name = "network",
    .usage = "show|set|enrol|remove|vector|pem|serve NET ...\n"
             "show NET [IMSI] [--json] [--secrets]\n"
             "set NET IMSI KEY=VALUE...\n"
             "set NET --vlr NAME KEY=VALUE...\n"
             "enrol NET CARD|BANK\n"
             "remove NET IMSI\n"
             "vector NET IMSI [--count N] [--triplet] [--auts HEX --rand HEX]\n"
             "pem NET SCHEME:ID [--secrets]\n"
             "serve NET --eap-sim-db SOCKET",
    .summary = "inspect, edit and serve a network file",
    .description = "A network file holds the other side of the cards; 'vuicc new --network' makes\n"
                   "one. Several processes may use it at once. A pseudonym serves as an IMSI.\n"
                   "Vectors include their session keys only with --secrets. enrol passes over the\n"
                   "cards that the network has already, with the same keys.",
    .examples = "vuicc network show lab.net 001010000000001\n"
                "vuicc network set lab.net 001010000000001 sqn=000000001000\n"
                "vuicc network enrol lab.net bank.cards\n"
                "vuicc network vector lab.net 001010000000001 --count 5 --secrets\n"
                "vuicc network serve lab.net --eap-sim-db /run/vuicc-hlr.sock",
    .options = {network_options},
    .min_operands = 2,
    .max_operands = ANY_NUMBER,
    .more_help = list_settings,
    .run = run_network,
};
