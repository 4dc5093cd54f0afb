#include "cli/arguments.h"

#include "apdu/base/digits.h"
#include "apdu/base/names.h"
#include "apdu/base/values.h"
#include "card/settings.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const struct option *table_at(const struct subcommand *subcommand, size_t index)
{
    if (index < OPTION_TABLES_MAX)
        return subcommand->options[index];
    return subcommand->more_options ? subcommand->more_options() : NULL;
}

const struct option *option_at(const struct subcommand *subcommand, size_t index)
{
    for (size_t i = 0; i <= OPTION_TABLES_MAX; i++)
        for (const struct option *option = table_at(subcommand, i); option && option->name;
             option++)
            if (index-- == 0)
                return option;
    return NULL;
}

static const struct option *find_option(const struct subcommand *subcommand, const char *word,
                                        struct error *error)
{
    char typed[48];
    snprintf(typed, sizeof typed, "%.*s", (int)strcspn(word, "="), word);
    const char *name = typed + (typed[1] == '-' ? 2 : 1);

    struct suggestion suggestion = {.typed = name};
    const struct option *option;
    for (size_t i = 0; (option = option_at(subcommand, i)); i++) {
        if (strcmp(option->name, name) == 0)
            return option;
        suggestion_offer(&suggestion, option->name);
    }
    if (setting_exists(name) && strstr(subcommand->usage, "KEY=VALUE"))
        error_set(error, ERROR_INPUT, "%s is a setting, not an option; write %s=VALUE", name, name);
    else if (suggestion.best)
        error_set(error, ERROR_INPUT, "unknown option %s; did you mean --%s?", typed,
                  suggestion.best);
    else
        error_set(error, ERROR_INPUT, "unknown option %s; see 'vuicc %s --help'", typed,
                  subcommand->name);
    return NULL;
}

/* Takes the option at `*words`, and moves on to its value if that is a word of its own. */
static bool take_option(struct arguments *arguments, char ***words, struct error *error)
{
    const struct option *option = find_option(arguments->subcommand, **words, error);
    if (!option)
        return false;
    const char *equals = strchr(**words, '=');
    const char *value = "";
    if (option->value)
        value = equals ? equals + 1 : *++*words;
    else if (equals)
        return fail(error, ERROR_INPUT, "--%s takes no value", option->name);
    if (!value)
        return fail(error, ERROR_INPUT, "--%s needs a value: %s", option->name, option->value);
    if (option->value && !option->repeats && option_given(arguments, option->name))
        return fail(error, ERROR_INPUT, "--%s is given twice", option->name);
    if (arguments->option_count == OPTIONS_MAX)
        return fail(error, ERROR_INPUT, "more than %d options", OPTIONS_MAX);
    arguments->options[arguments->option_count].option = option;
    arguments->options[arguments->option_count++].value = value;
    return true;
}

bool arguments_parse(const struct subcommand *subcommand, char **words, struct arguments *arguments,
                     struct error *error)
{
    *arguments = (struct arguments){.subcommand = subcommand, .operands = words};
    for (bool options_ended = false; *words; words++) {
        if (options_ended || (*words)[0] != '-' || (*words)[1] == '\0') {
            arguments->operands[arguments->operand_count++] = *words;
            options_ended |= subcommand->runs_command;
        } else if (strcmp(*words, "--") == 0) {
            options_ended = true;
        } else if (strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0) {
            arguments->help = true;
            return true;
        } else if (!take_option(arguments, &words, error)) {
            return false;
        }
    }
    arguments->operands[arguments->operand_count] = NULL;
    if (arguments->operand_count < subcommand->min_operands ||
        arguments->operand_count > subcommand->max_operands)
        return fail(error, ERROR_INPUT, "usage: vuicc %s %.*s; see 'vuicc %s --help'",
                    subcommand->name, (int)strcspn(subcommand->usage, "\n"), subcommand->usage,
                    subcommand->name);
    return true;
}

const char *option_nth_value(const struct arguments *arguments, const char *name, size_t index)
{
    for (size_t i = 0; i < arguments->option_count; i++)
        if (strcmp(arguments->options[i].option->name, name) == 0 && index-- == 0)
            return arguments->options[i].value;
    return NULL;
}

const char *option_value(const struct arguments *arguments, const char *name)
{
    return option_nth_value(arguments, name, 0);
}

bool option_given(const struct arguments *arguments, const char *name)
{
    return option_value(arguments, name) != NULL;
}

bool option_number(const struct arguments *arguments, const char *name, uint64_t min, uint64_t max,
                   uint64_t *value, struct error *error)
{
    const char *text = option_value(arguments, name);
    if (text && !(decimal_decode(text, max, value) && *value >= min))
        return fail(error, ERROR_INPUT, "--%s takes a number from %" PRIu64 " to %" PRIu64, name,
                    min, max);
    return true;
}

bool option_hex(const struct arguments *arguments, const char *name, uint8_t *out, size_t len,
                struct error *error)
{
    const char *text = option_value(arguments, name);
    struct byte_writer writer = writer_at(out, len);
    if (text && !hex_parse(text, len, len, &writer, error))
        return fail_in(error, "--%s", name);
    return true;
}
