/* Writing the cards of a file in another tool's format. */
#pragma once

#include "apdu/base/pairs.h"

#include <stdio.h>

struct format;
struct json_t;

typedef bool export_visitor(void *context, const struct pairs *card, struct error *error);

/* Subscribers that come from elsewhere than a card file. */
struct export_source {
    /* Shows the settings of each to `visit`, until that is false. It is called twice. */
    bool (*list)(void *source, bool secrets, export_visitor *visit, void *context,
                 struct error *error);
    void *source;
};

/* Set the first four, and perhaps `from`; the rest starts as zero. */
struct export
{
    const struct format *format;
    FILE *out;
    bool secrets;
    void (*warn)(const char *text);
    struct export_source from;
    const char *advice;     /* the last that was given */
    struct pairs defaults;  /* without the secrets, which are written whatever their value */
    struct pairs columns;   /* the settings in which some card departs from those */
    struct json_t *holders; /* the IMSI that has each static address; a format's check makes it */
};

/*
 * `name` is a card, or a whole bank. Nothing is written unless the format can hold every card.
 * A bank's card that is no subscriber, since it has no IMSI or no key, is left out with a warning.
 */
bool export_cards(struct export *export, const char *name, struct error *error);

/* A card's setting, or `otherwise` if it has none. */
const char *export_value(const struct pairs *card, const char *name, const char *otherwise);
/* Whether it runs XOR and yet wants a fresh SQN. */
bool export_checks_xor_sqn(const struct pairs *card);
/* Its MSISDN as plain digits, or NULL. */
const char *export_msisdn(const struct pairs *card);
