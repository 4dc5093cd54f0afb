#include "apdu/base/names.h"
#include "apdu/base/sqlite/file_kind.h"
#include "card/bank.h"
#include "cli/arguments.h"
#include "cli/console.h"
#include "cli/help.h"
#include "cli/suci_pem.h"
#include "formats/format.h"
#include "network/home/network.h"
#include "provision/upkeep.h"

static const struct option options[] = {
    {"format", "F", "the format to write, such as csv, open5gs or osmo-hlr", false},
    {"secrets", NULL, "also write keys and codes; every format but csv needs this", false},
    {0},
};

static bool choose(const struct arguments *arguments, struct export *export, struct error *error)
{
    const char *name = option_value(arguments, "format");
    if (!name)
        return fail(error, ERROR_INPUT, "name a --format; 'vuicc export --help' lists them");
    if (!(export->format = format_find(name, error)))
        return false;
    if (!export->format->write)
        return fail(error, ERROR_INPUT, "%s can only be imported", export->format->name);
    if (!export->secrets && export->format != &csv_format)
        return fail(error, ERROR_INPUT, "%s holds keys, so it needs --secrets",
                    export->format->name);
    return true;
}

static void warn(const char *text)
{
    console_note("warning: %s", text);
}

static bool export_suci_key(const char *name, struct error *error)
{
    struct pairs settings = {0};
    struct card *card = card_inspect(name, error);
    bool done = card && card_describe(card, false, &settings, error);
    const char *key = pairs_get(&settings, "suci-key");
    if (done && !key)
        done = fail(error, ERROR_INPUT, "%s has no suci-key", name);
    done = done && suci_pem_print(key, NULL, error);
    pairs_clear(&settings);
    card_close(card);
    return done;
}

static bool list_subscribers(void *network, bool secrets, export_visitor *visit, void *context,
                             struct error *error)
{
    return network_list(network, secrets, visit, context, error);
}

static bool export_bank(struct export *export, const char *name, struct error *error)
{
    struct open_bank *frozen = bank_freeze(name, error);
    const bool done = frozen && export_cards(export, name, error);
    bank_thaw(frozen);
    return done;
}

static bool export_network(struct export *export, const char *name, struct error *error)
{
    struct network network = {0};
    export->from = (struct export_source){list_subscribers, &network};
    const bool done = network_open(name, &network, error) &&
                      database_begin_reading(network.database, error) &&
                      export_cards(export, name, error);
    export->from = (struct export_source){0};
    network_close(&network);
    return done;
}

/* Each shows one state of its file, whatever other processes change meanwhile. */
static bool export_file(struct export *export, const char *name, struct error *error)
{
    return file_is_of_kind(name, NETWORK_FILE_ID) ? export_network(export, name, error)
                                                  : export_bank(export, name, error);
}

static int run(const struct arguments *arguments, struct error *error)
{
    const char *format = option_value(arguments, "format");
    if (format && names_match(format, "pem"))
        return exit_status(export_suci_key(arguments->operands[0], error), error);
    struct export export = {
        .out = stdout, .secrets = option_given(arguments, "secrets"), .warn = warn};
    return exit_status(choose(arguments, &export, error) &&
                           export_file(&export, arguments->operands[0], error),
                       error);
}

static void print_formats(void)
{
    puts("\nFormats:");
    for (const struct format *const *format = formats; *format; format++)
        if ((*format)->write)
            help_print_row((*format)->name, (*format)->title);
    help_print_row("pem", "one card's public SUCI key; 'vuicc network pem' writes the private one");
}

const struct subcommand export_subcommand = {
    .name = "export",
    .usage = "FILE|NET --format F [--secrets]",
    .summary = "write cards in a core's format",
    .description =
        "Writes to standard output. FILE is a card file, or FILE:IMSI for one card of a bank.\n"
        "Of a network file NET, it writes the subscribers with the network's counters.",
    .examples = "vuicc export bank.cards --format csv\n"
                "vuicc export bank.cards --format srsepc --secrets >user_db.csv",
    .options = {options},
    .min_operands = 1,
    .max_operands = 1,
    .more_help = print_formats,
    .run = run,
};
