#include "formats/export.h"

#include "apdu/base/digits.h"
#include "apdu/base/names.h"
#include "apdu/base/printable.h"
#include "apdu/mcc.h"
#include "card/bank.h"
#include "formats/format.h"
#include "formats/record/cores.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

const char *export_value(const struct pairs *card, const char *name, const char *otherwise)
{
    const char *value = pairs_get(card, name);
    return value ? value : otherwise;
}

const char *export_msisdn(const struct pairs *card)
{
    const char *number = export_value(card, "msisdn", "");
    number += *number == '+';
    return is_digits(number, 1, SIZE_MAX) ? number : NULL;
}

bool export_checks_xor_sqn(const struct pairs *card)
{
    return names_match(export_value(card, "algo", ""), "xor") &&
           !names_match(export_value(card, "sqn-check", ""), "off");
}

static bool differs(const struct pairs *card, const char *name, const char *usual)
{
    return strcmp(export_value(card, name, usual), usual) != 0;
}

/* The setting that would keep the card from authenticating with such a core, or NULL. */
static const char *obstacle(const struct format *format, const struct pairs *card)
{
    const char *algorithm = export_value(card, "algo", "");
    const char *usual_res = names_match(algorithm, "xor") ? "128" : "64";
    return names_index(format->algorithms, algorithm) < 0                  ? "algo"
           : !format->has_res_bits && differs(card, "res-bits", usual_res) ? "res-bits"
           : differs(card, "ck-bits", "128")                               ? "ck-bits"
           : differs(card, "ik-bits", "128")                               ? "ik-bits"
           : differs(card, "keccak-iterations", "1")                       ? "keccak-iterations"
           : differs(card, "milenage-r", "64,0,32,64,96")                  ? "milenage-r"
           : pairs_get(card, "milenage-c")                                 ? "milenage-c"
           : format->lacks_profile_b && names_match(export_value(card, "suci-scheme", ""), "b")
               ? "suci-scheme"
           : differs(card, "pmsi", "off") ? "pmsi"
                                          : NULL;
}

/* The value that needs no column. Where the MCC implies three digits, any length is written. */
static const char *default_of(const struct export *export, const struct pairs *card,
                              const char *name)
{
    if (strcmp(name, "mnc-length") == 0)
        return mnc_lengths_of(pairs_get(card, "imsi")) == MNC_ALWAYS_THREE ? "" : "2";
    return export_value(&export->defaults, name, "");
}

/* What follows from the IMSI gets none, and so still follows when a row is copied and changed. */
static bool add_columns(struct export *export, const struct pairs *card, struct error *error)
{
    struct pairs derived = {0};
    bool added = profile_find_derived(card, &derived, error);
    for (size_t i = 0; added && i < card->count; i++) {
        const struct pair *pair = &card->item[i];
        if (!pairs_get(&export->columns, pair->name) && !pairs_get(&derived, pair->name) &&
            strcmp(default_of(export, card, pair->name), pair->value) != 0)
            added = pairs_add(&export->columns, pair->name, "", error);
    }
    pairs_clear(&derived);
    return added;
}

static bool check_for_core(struct export *export, const struct pairs *card, struct error *error)
{
    const struct format *format = export->format;
    const struct core *core = format->core;
    uint64_t sqn;
    json_t *kept = core_fields_of(card, core, error);
    const bool fits = kept && (!core->sqn_is_next || core_next_sqn(card, &sqn, error)) &&
                      (!format->check || format->check(export, card, kept, error));
    json_decref(kept);
    return fits || fail_in(error, "card %s", pairs_get(card, "imsi"));
}

/* Such a core adds one SEQ for each vector, and may add one to IND as well. */
static bool outruns_window(const struct core *core, const struct pairs *card)
{
    uint64_t delta;
    return core && core->sqn_is_next &&
           names_match(export_value(card, "sqn-check", ""), "window") &&
           decimal_decode(export_value(card, "sqn-delta", "off"), SQN_STEP, &delta);
}

static const char *advice_for(const struct format *format, const struct pairs *card)
{
    const char *advice = format->advise ? format->advise(card) : NULL;
    if (!advice && outruns_window(format->core, card))
        return "needs an sqn-delta of at least 33: the core's SQN rises by that much";
    return advice;
}

/* Of a run of cards with the same advice, only the first is named. */
static void advise(struct export *export, const struct pairs *card)
{
    char line[SETTING_TEXT_SIZE];
    const char *advice = advice_for(export->format, card);
    if (!advice || advice == export->advice)
        return;
    export->advice = advice;
    snprintf(line, sizeof line, "card %s, and any like it, %s", pairs_get(card, "imsi"), advice);
    export->warn(line);
}

static bool survey(struct export *export, const struct pairs *card, struct error *error)
{
    const char *setting = export->format->algorithms ? obstacle(export->format, card) : NULL;
    if (setting)
        return fail(error, ERROR_INPUT, "card %s: %s has no place for its %s=%.20s; csv has",
                    pairs_get(card, "imsi"), export->format->name, setting,
                    strcmp(setting, "milenage-c") == 0 ? "..." : pairs_get(card, setting));
    if (!export->format->algorithms)
        return add_columns(export, card, error);
    advise(export, card);
    return !export->format->core || check_for_core(export, card, error);
}

static bool write_card(struct export *export, const struct pairs *card, struct error *error)
{
    return export->format->write(export, card, error) &&
           (!ferror(export->out) || fail_errno(error, "cannot write the export"));
}

struct pass {
    struct export *export;
    const char *name;
    bool (*visit)(struct export *export, const struct pairs *card, struct error *error);
};

/* Only the first pass warns. */
static void warn(const struct pass *pass, const char *card, const char *what, const char *text)
{
    char line[2 * SETTING_TEXT_SIZE];
    snprintf(line, sizeof line, "card %s: its %s %s", card, what, text);
    if (pass->visit == survey)
        pass->export->warn(line);
}

static bool add_core_fields(const struct card *card, struct pairs *settings, struct error *error)
{
    const struct bytes kept = profile_core_fields(card_state(card));
    if (kept.len == 0)
        return true;
    char *text = strndup((const char *)kept.data, kept.len);
    const bool added = text ? pairs_add(settings, CORE_FIELDS, text, error) : fail_no_memory(error);
    free(text);
    return added;
}

static bool describe(const struct pass *pass, const char *name, struct pairs *settings,
                     struct error *error)
{
    struct card *card = card_inspect(name, error);
    const bool described = card && card_describe(card, pass->export->secrets, settings, error) &&
                           (!pass->export->format->core || add_core_fields(card, settings, error));
    card_close(card);
    /* A terminal may have written any bytes into a file that holds text. */
    for (size_t i = 0; described && i < settings->count; i++) {
        if (!is_printable(settings->item[i].value))
            warn(pass, name, settings->item[i].name, "has bytes that are no text; each becomes ?");
        replace_unprintable(settings->item[i].value);
    }
    return described;
}

/* What the card needs to be a subscriber, or NULL. */
static const char *missing(const struct export *export, const struct pairs *card)
{
    if (!pairs_get(card, "imsi"))
        return "IMSI";
    return export->secrets && !pairs_get(card, "k") ? "key" : NULL;
}

static bool visit_only_card(const struct pass *pass, struct error *error)
{
    struct pairs settings = {0};
    bool visited = describe(pass, pass->name, &settings, error);
    const char *lack = missing(pass->export, &settings);
    if (visited && lack)
        visited = fail(error, ERROR_INPUT, "card %s has no %s", pass->name, lack);
    visited = visited && pass->visit(pass->export, &settings, error);
    pairs_clear(&settings);
    return visited;
}

static bool visit_listed(void *context, const struct card_identity *card, struct error *error)
{
    const struct pass *pass = context;
    char name[PATH_MAX + IMSI_SIZE];
    struct pairs settings = {0};
    if (!*card->imsi) {
        warn(pass, card->iccid, "IMSI", "is missing, so the card is left out");
        return true;
    }
    snprintf(name, sizeof name, "%s:%s", pass->name, card->imsi);
    bool visited = describe(pass, name, &settings, error);
    if (visited && !pairs_get(&settings, "imsi")) {
        warn(pass, name, "EF.IMSI", "holds no IMSI, so it is exported with its last one");
        visited = pairs_add(&settings, "imsi", card->imsi, error);
    }
    const char *lack = missing(pass->export, &settings);
    if (visited && lack)
        warn(pass, name, lack, "is missing, so the card is left out");
    else if (visited)
        visited = pass->visit(pass->export, &settings, error);
    pairs_clear(&settings);
    return visited;
}

static bool visit_given(void *context, const struct pairs *card, struct error *error)
{
    const struct pass *pass = context;
    return pass->visit(pass->export, card, error);
}

static bool run_pass(struct pass pass, struct error *error)
{
    const struct export_source *from = &pass.export->from;
    if (from->list)
        return from->list(from->source, pass.export->secrets, visit_given, &pass, error);
    return bank_holds_several(pass.name) ? bank_list(pass.name, visit_listed, &pass, error)
                                         : visit_only_card(&pass, error);
}

bool export_cards(struct export *export, const char *name, struct error *error)
{
    bool done = profile_defaults(&export->defaults, error) &&
                pairs_add(&export->columns, "imsi", "", error) &&
                pairs_add(&export->columns, "iccid", "", error) &&
                run_pass((struct pass){export, name, survey}, error);
    if (done && export->format->write_head)
        export->format->write_head(export);
    done = done && run_pass((struct pass){export, name, write_card}, error);
    json_decref(export->holders);
    pairs_clear(&export->columns);
    pairs_clear(&export->defaults);
    return done;
}
