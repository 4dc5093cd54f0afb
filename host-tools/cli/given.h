/* The settings that a user gives: KEY=VALUE operands, and profile files. */
#pragma once

#include "apdu/pairs.h"
#include "cli/arguments.h"

/* --profile */
extern const struct option given_options[];

/* The operands from `first` on, and what the profile file adds to them. */
bool given_settings(const struct arguments *arguments, size_t first, struct pairs *settings,
                    struct error *error);
/* The `warn` of a struct issuer: to standard error, but no more than a screenful. */
void given_warn(void *context, const char *text);
/* The table of settings, for --help. */
void given_print_help(void);
