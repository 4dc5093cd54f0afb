/* Names that people type. */
#pragma once

#include "apdu/base/error.h"

#include <stddef.h>

/* Ignores letter case, and takes '-', '_', '.' and ' ' for one another. */
bool names_match(const char *a, const char *b);
/* Names that match have the same hash, which spares most comparisons in a long list. */
unsigned name_hash(const char *name);
/* The place of `name` in a list that ends with NULL, or -1. */
int names_index(const char *const *names, const char *name);
/* "on" or "off"; also yes, true and 1, and their opposites. */
bool switch_decode(const char *text, bool *on);
bool parse_switch(const char *text, bool *on, struct error *error);

/* Finds what a mistyped name was meant to be: offer each candidate, then read `best`. */
struct suggestion {
    const char *typed;
    const char *best; /* NULL while nothing is near */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *candidate);

/* "unknown KIND 'x'; did you mean 'y'?", or where the list is found. Returns false. */
bool fail_unknown(struct error *error, const char *kind, const struct suggestion *suggestion,
                  const char *listed_by);
