/* The table for completion.bash: commands, options, and the words that a command's help lists. */
#include "cli/arguments.h"
#include "manual.h"

#include <stdlib.h>
#include <string.h>

#define WORD_CHARACTERS "abcdefghijklmnopqrstuvwxyz0123456789-"

static void write_options(FILE *out, const struct subcommand *subcommand, bool valued)
{
    const struct option *option;
    for (size_t i = 0; (option = option_at(subcommand, i)); i++)
        if ((option->value != NULL) == valued)
            fprintf(out, " --%s", option->name);
}

static void write_first_word(FILE *out, const char *text, const char *suffix)
{
    const int len = (int)strspn(text, WORD_CHARACTERS);
    if (len && *text != '-')
        fprintf(out, " %.*s%s", len, text, suffix);
}

/* The verb that a form of the usage starts with, and the terms in the tables of the help. */
static void write_words(FILE *out, const struct subcommand *subcommand)
{
    struct line line;
    for (const char *forms = subcommand->usage; next_line(&forms, &line);)
        write_first_word(out, line.text, "");

    char *tables = captured(subcommand->more_help);
    const char *suffix = strstr(subcommand->usage, "KEY=VALUE") ? "=" : "";
    for (const char *rows = tables; next_line(&rows, &line);)
        if (strspn(line.text, " ") == 2)
            write_first_word(out, line.text + 2, suffix);
    free(tables);
}

void write_completion(FILE *out)
{
    const struct subcommand *subcommand;
    fputs("\n_vuicc_describe() {\n    case $1 in\n    '') options=--version words='", out);
    for (size_t i = 0; (subcommand = subcommand_at(i)); i++)
        fprintf(out, " %s", subcommand->name);
    fputs("' ;;\n", out);

    for (size_t i = 0; (subcommand = subcommand_at(i)); i++) {
        fprintf(out, "    %s)\n        options='", subcommand->name);
        write_options(out, subcommand, false);
        fputs("'\n        valued='", out);
        write_options(out, subcommand, true);
        fputs("'\n        words='", out);
        write_words(out, subcommand);
        fputs("'\n        ;;\n", out);
    }
    fputs("    esac\n}\n", out);
}
