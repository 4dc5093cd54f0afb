/* --help, on standard output. */
#pragma once

#include "cli/subcommand.h"

void help_print_overview(void);
void help_print(const struct subcommand *subcommand);
/* One row of a two-column list, as the options are printed. */
void help_print_row(const char *term, const char *text);
