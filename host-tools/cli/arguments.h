/* A command line, checked against its subcommand's row. */
#pragma once

#include "cli/subcommand.h"

enum {
    OPTIONS_MAX = 256,
};

struct arguments {
    const struct subcommand *subcommand;
    bool help;
    char **operands; /* ends with NULL */
    size_t operand_count;
    struct {
        const struct option *option;
        const char *value;
    } options[OPTIONS_MAX];
    size_t option_count;
};

/* `words` ends with NULL, and is rearranged to hold the operands. */
bool arguments_parse(const struct subcommand *subcommand, char **words, struct arguments *arguments,
                     struct error *error);

/* The subcommand's options one by one, over all its tables; NULL past the last. */
const struct option *option_at(const struct subcommand *subcommand, size_t index);

bool option_given(const struct arguments *arguments, const char *name);
/* NULL if it was not given. */
const char *option_value(const struct arguments *arguments, const char *name);
/* The values of an option that repeats; NULL past the last. */
const char *option_nth_value(const struct arguments *arguments, const char *name, size_t index);
/* Leaves `*value` as it is if the option was not given. */
bool option_number(const struct arguments *arguments, const char *name, uint64_t min, uint64_t max,
                   uint64_t *value, struct error *error);
/* The same for exactly `len` bytes in hex. */
bool option_hex(const struct arguments *arguments, const char *name, uint8_t *out, size_t len,
                struct error *error);
