/* Writes the man pages and the completion script from the subcommand rows, at build time. */
#pragma once

#include "cli/subcommand.h"

#include <stdio.h>

void write_overview_page(FILE *out);
void write_subcommand_page(FILE *out, const struct subcommand *subcommand);
void write_completion(FILE *out);

/* What a function of the help prints, for the caller to free. Takes NULL, and gives "". */
char *captured(void (*print)(void));

struct line {
    const char *text;
    int len;
};

/* Takes the first line off `*rest`. False when none is left. */
bool next_line(const char **rest, struct line *line);
