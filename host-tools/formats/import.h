/* An import in progress: a format's reader puts fields into it, and it makes cards of them. */
#pragma once

#include "apdu/base/pairs.h"
#include "formats/source.h"

enum {
    POSITIONS_MAX = 128,
    LABEL_SIZE = 40,
    NOTES_MAX = 64, /* names of what was taken, and of what was ignored */
    UNREAD_MAX = 8,
};

struct store;

/* Where a value stands. A line or column of 0 is not known. */
struct source_position {
    size_t line, column;
    const char *label; /* what the source calls it */
};

/* Set the first four, and `warn` if warnings are wanted; the rest starts as zero. */
struct import {
    struct source *source;
    const struct pairs *overrides; /* settings for every card, which win over the source's */
    bool (*add_card)(void *context, const struct pairs *settings, struct error *error);
    void *context;
    void (*warn)(void *context, const char *text);

    const struct store
        *built; /* while add_card() runs: the card that the settings change, if any */
    uint64_t count;
    struct pairs taken, ignored; /* by name */
    struct pairs fields;         /* of the card that is being read */
    struct pairs unread;         /* its other names; the value is empty unless theirs is a key */
    struct pairs mapped;         /* the names of the source's map that have been met */
    bool msin_is_quoted;         /* so that it has all its digits */
    bool has_names;              /* the source names its fields, so that a map can leave one out */
    bool has_range;              /* the source has one, and the user has been warned */
    const char *kept_for;        /* the core whose own fields went with some card */
    struct {
        size_t line, column;
        char label[LABEL_SIZE];
    } positions[POSITIONS_MAX];
};

void import_free(struct import *import);

/* `field` is a setting, or one of field.h. An empty value is no value. */
bool import_put(struct import *import, const char *field, const char *value,
                struct source_position position, struct error *error);
/* Notes something that the source has and no card gets. */
bool import_ignore(struct import *import, const char *what, struct error *error);
void import_warn(const struct import *import, const char *text);
/* Makes a card of the fields that were put. An error that is about no field gets `position`. */
bool import_card(struct import *import, struct source_position position, struct error *error);

/* Gives the error its position and the source's name, and returns false. */
bool import_fail_at(const struct import *import, struct source_position position,
                    struct error *error);
/* For `return fail_at(import, position, error, "format", ...)`. */
#define fail_at(import, position, error, ...) \
    (error_set(error, ERROR_INPUT, __VA_ARGS__), import_fail_at(import, position, error), failure())

static inline struct source_position at_line(size_t line)
{
    return (struct source_position){.line = line};
}
