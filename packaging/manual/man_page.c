/* man(7) pages: vuicc(1), and one for each subcommand. */
#include "cli/arguments.h"
#include "manual.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char overview_head[] =
    ".SH NAME\n"
    "vuicc \\- a software SIM card, and the network it talks to\n"
    ".SH SYNOPSIS\n"
    ".B vuicc\n.I COMMAND\n.RI [ ARGUMENT ...]\n.br\n"
    ".B vuicc\n.I COMMAND\n.B \\-\\-help\n.br\n"
    ".B vuicc \\-\\-version\n"
    ".SH DESCRIPTION\n"
    "vuicc makes SIM cards in files, puts them in readers that stock PC/SC, libnfc and AT\n"
    "programs can use, and plays the network that authenticates them.\n"
    ".SH COMMANDS\n";

static const char overview_tail[] =
    ".SH ENVIRONMENT\n"
    ".TP\n.B NO_COLOR\nTurns off colour and progress bars.\n"
    ".TP\n.B PCSCLITE_CSOCK_NAME\nThe socket of the pcscd to use;\n.B vuicc exec\nsets it.\n"
    ".TP\n.B TMPDIR\nWhere a private pcscd has its sockets.\n"
    ".SH FILES\n"
    ".TP\n.I /etc/reader.conf.d/vuicc\nThe reader in the system's pcscd, and who may use it.\n"
    ".SH EXIT STATUS\n"
    ".TP\n0\nDone.\n"
    ".TP\n1\nThe card, the network or an expectation said no.\n"
    ".TP\n2\nBad usage or bad input.\n"
    ".TP\n3\nThe environment failed: no reader, disk, permission.\n"
    ".SH SEE ALSO\n"
    ".BR vuicc (3),\n.BR pcscd (8),\nand the manual in\n.IR share/doc/vuicc .\n";

static const char card_term[] =
    ".PP\n.I CARD\nis\n.IR FILE ,\nor\n.IR FILE : IMSI\nin a bank of several cards.\n";
static const char target_term[] = ".PP\n.I TARGET\nis\n.B \\-\\-card\n.IR CARD ,\n"
                                  ".B \\-\\-reader\n.IR NAME | INDEX\nor\n"
                                  ".B \\-\\-nfc\n.IR CONNSTRING .\n";

/* Dashes and quotes stay those that a shell takes. */
static void write_line(FILE *out, struct line line)
{
    if (*line.text == '.')
        fputs("\\&", out);
    for (int i = 0; i < line.len; i++) {
        const char c = line.text[i];
        const char *escape = c == '\\' ? "\\e" : c == '-' ? "\\-" : c == '\'' ? "\\(aq" : NULL;
        if (escape)
            fputs(escape, out);
        else
            fputc(c, out);
    }
    fputc('\n', out);
}

static void write_lines(FILE *out, const char *text)
{
    for (struct line line; next_line(&text, &line);)
        write_line(out, line);
}

static void write_verbatim(FILE *out, const char *text)
{
    fputs(".EX\n", out);
    write_lines(out, text);
    fputs(".EE\n", out);
}

static void write_title(FILE *out, const char *subcommand)
{
    fputs(*subcommand ? ".TH VUICC\\-" : ".TH VUICC", out);
    for (const char *c = subcommand; *c; c++)
        fputc(toupper((unsigned char)*c), out);
    fputs(" 1 \"\" \"vuicc " VUICC_VERSION "\"\n.nh\n.ad l\n", out);
}

void write_overview_page(FILE *out)
{
    write_title(out, "");
    fputs(overview_head, out);
    const struct subcommand *subcommand;
    for (size_t i = 0; (subcommand = subcommand_at(i)); i++) {
        fprintf(out, ".TP\n.BR vuicc\\-%s (1)\n", subcommand->name);
        write_lines(out, subcommand->summary);
    }
    fprintf(out, "%s%s%s", card_term, target_term, overview_tail);
}

static void write_options(FILE *out, const struct subcommand *subcommand)
{
    const struct option *option;
    for (size_t i = 0; (option = option_at(subcommand, i)); i++) {
        fputs(i == 0 ? ".SH OPTIONS\n.TP\n\\fB\\-\\-" : ".TP\n\\fB\\-\\-", out);
        char term[128];
        snprintf(term, sizeof term, "%s %s", option->name, option->value ? option->value : "");
        write_lines(out, term);
        fputs("\\fR", out);
        write_lines(out, option->help);
    }
}

void write_subcommand_page(FILE *out, const struct subcommand *subcommand)
{
    write_title(out, subcommand->name);
    fprintf(out, ".SH NAME\nvuicc\\-%s \\- ", subcommand->name);
    write_lines(out, subcommand->summary);

    fputs(".SH SYNOPSIS\n", out);
    const char *forms = subcommand->usage;
    for (struct line form; next_line(&forms, &form);) {
        fprintf(out, ".B vuicc %s\n", subcommand->name);
        write_line(out, form);
        fputs(".br\n", out);
    }

    fputs(".SH DESCRIPTION\n", out);
    write_lines(out, subcommand->description);
    if (strstr(subcommand->usage, "TARGET"))
        fputs(target_term, out);
    if (strstr(subcommand->usage, "TARGET") || strstr(subcommand->usage, "CARD"))
        fputs(card_term, out);
    write_options(out, subcommand);

    char *tables = captured(subcommand->more_help);
    if (*tables) {
        fputs(".SH DETAILS\n", out);
        write_verbatim(out, tables + strspn(tables, "\n"));
    }
    free(tables);
    fputs(".SH EXAMPLES\n", out);
    write_verbatim(out, subcommand->examples);
    fputs(".SH SEE ALSO\n.BR vuicc (1)\n", out);
}
