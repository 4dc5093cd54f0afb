#include "cli/given.h"

#include "card/profile/part.h"
#include "card/profile/profile.h"
#include "cli/console.h"
#include "cli/help.h"
#include "terminal/text_file.h"

#include <string.h>

enum {
    PROFILE_SETTINGS_MAX = 10000,
    WARNINGS_MAX = 10,
};

const struct option given_options[] = {
    {"profile", "FILE", "KEY = VALUE lines; the command line wins over them", false},
    {0},
};

/* Drops a comment after the value, and the quotes that keep a value as it is. */
static char *bare_value(char *value)
{
    value = text_trim(value);
    char *close = *value == '"' || *value == '\'' ? strrchr(value + 1, *value) : NULL;
    if (close) {
        const char *rest = close + 1 + strspn(close + 1, " ");
        if (*rest == '\0' || *rest == '#') {
            *close = '\0';
            return value + 1;
        }
    }
    char *comment = strstr(value, " # ");
    if (comment)
        *comment = '\0';
    return text_trim(value);
}

static bool read_line(char *line, const char *place, struct given *given, struct error *error)
{
    line = text_trim(text_plain_spaces(line));
    if (*line == '\0' || *line == '#' || *line == ';')
        return true;
    char *equals = strchr(line, '=');
    if (!equals || equals == line)
        return fail(error, ERROR_INPUT, "not of the form KEY = VALUE");
    *equals = '\0';
    const char *name = text_trim(line), *value = bare_value(equals + 1);
    if (pairs_get(&given->places, name))
        return fail(error, ERROR_INPUT, "%s is given twice", name);
    if (given->places.count == PROFILE_SETTINGS_MAX)
        return fail(error, ERROR_INPUT, "more than %d settings", PROFILE_SETTINGS_MAX);
    return profile_knows(name, error) && pairs_add(&given->places, name, place, error) &&
           pairs_add(&given->settings, name, value, error);
}

static bool read_profile(const char *path, struct given *given, struct error *error)
{
    struct text_file *file = text_file_open(path, error);
    char *line, place[sizeof error->text];
    bool read = file;
    while (read && (read = text_file_line(file, &line, error)) && line) {
        snprintf(place, sizeof place, "%s:%zu", text_file_name(file), text_file_line_number(file));
        read = read_line(line, place, given, error) || fail_in(error, "%s", place);
    }
    text_file_close(file);
    return read;
}

bool given_read(const struct arguments *arguments, size_t first, struct given *given,
                struct error *error)
{
    const char *path = option_value(arguments, "profile");
    struct pairs operands = {0};
    bool read = !path || read_profile(path, given, error);
    for (size_t i = first; read && i < arguments->operand_count; i++)
        read = pairs_parse(&operands, arguments->operands[i], error);
    for (size_t i = 0; read && i < operands.count; i++)
        read = pairs_set(&given->settings, operands.item[i].name, operands.item[i].value, error) &&
               pairs_set(&given->places, operands.item[i].name, "", error);
    pairs_clear(&operands);
    return read;
}

bool given_end(struct given *given, bool done, struct error *error)
{
    char name[sizeof error->text];
    const char *end = done ? NULL : strstr(error->text, ": ");
    snprintf(name, sizeof name, "%.*s", end ? (int)(end - error->text) : 0, error->text);
    const char *place = pairs_get(&given->places, name);
    if (end && place && *place)
        error_locate(error, "%s", place);
    pairs_clear(&given->settings);
    pairs_clear(&given->places);
    return done;
}

void given_warn(void *context, const char *text)
{
    static unsigned count;
    (void)context;
    if (count <= WARNINGS_MAX)
        console_warn("%s", count++ < WARNINGS_MAX ? text : "no more warnings are shown");
}

void given_print_help(void)
{
    enum {
        SHORT_DEFAULT = 16
    };
    for (const struct profile_part *const *part = profile_parts; *part; part++) {
        if ((*part)->settings)
            printf("\n%s:\n", (*part)->title);
        for (const struct setting *row = (*part)->settings; row && row->name; row++) {
            char term[SETTING_TEXT_SIZE], text[SETTING_TEXT_SIZE];
            setting_print(term, "%s=%s", row->name, row->syntax);
            if (row->fallback && strlen(row->fallback) <= SHORT_DEFAULT)
                setting_print(text, "%s (%s)", row->help, row->fallback);
            else
                setting_print(text, "%s", row->help);
            help_print_row(term, text);
        }
    }
    puts("\nFiles, by a PATH such as ADF.USIM/EF.SPN or 3F00/7F20/6F07:");
    help_print_row("PATH=HEX", "the content, padded with FF");
    help_print_row("PATH#N=HEX", "record N");
    help_print_row("PATH:size=N", "the size in bytes");
    help_print_row("PATH:fcp=HEX|none", "creates or changes the file by its FCP, or deletes it");
    help_print_row("PATH:link=PATH|none", "shares another file's content, or has its own again");
}
