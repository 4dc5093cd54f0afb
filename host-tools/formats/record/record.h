/*
 * What every syntax is read into: a tree of named values, such as one row of a table or one JSON
 * object. A record may hold several subscribers. Only record_end() gives the names a meaning.
 */
#pragma once

#include "formats/field.h"
#include "formats/import.h"

enum {
    RECORD_DEPTH_MAX = 32,
    RECORD_VALUES_MAX = 100000,
    RECORD_BYTES_MAX = 8 << 20,
};

enum syntax {
    SYNTAX_TABLE = 1 << 0,
    SYNTAX_JSON = 1 << 1,
    SYNTAX_YAML = 1 << 2,
    SYNTAX_CONFIG = 1 << 3,
    SYNTAX_SQL = 1 << 4,
    SYNTAX_VTY = 1 << 5,
};

enum node_kind {
    NODE_TEXT,
    NODE_WORD,   /* without quotes, in a syntax that leaves open whether it is a number */
    NODE_NUMBER, /* decimal, and so without any leading zeros that it once had */
    NODE_NULL,
    NODE_MAPPING,
    NODE_LIST,
};

/* The nodes stand in the order of the file. The first is the root, and is its own parent. */
struct node {
    enum node_kind kind;
    char *name, *text;         /* empty in a list, and for a mapping or a list */
    size_t parent, depth, end; /* `end` is the index after its last descendant */
    size_t line, column;
    bool is_template; /* a YAML anchor: others copy it */

    /* record_end() fills in the rest. */
    size_t named_by; /* itself, or for a value in a list or a wrapper, the node that has the name */
    struct meaning meaning;
    bool is_skipped; /* by the user */
    bool is_subscriber, is_read;
    size_t subscribers, keys; /* within it */
};

struct core;

/* Set the first two; the rest starts as zero. */
struct record {
    struct import *import;
    enum syntax syntax;
    const struct core *core; /* whose file it is; NULL if each record's names must tell */
    const char *label;       /* for errors, where the source has no lines */
    struct node *node;
    size_t count, capacity, bytes;
    size_t open, depth; /* the mapping or list that takes the next node; 0 deep when none does */
};

/* `place.label` is the name, or NULL. A mapping or a list stays open until record_close(). */
bool record_add(struct record *record, enum node_kind kind, const char *text,
                struct source_position place, struct error *error);
/* Opens the root, as a mapping. */
bool record_begin(struct record *record, size_t line, struct error *error);
/* Gives a value another name and text. They may point into its present ones. */
bool node_rewrite(struct node *node, const char *name, const char *text, struct error *error);
void record_close(struct record *record);
/* Makes a card of each subscriber in the record, and empties it. */
bool record_end(struct record *record, struct error *error);
void record_empty(struct record *record);
void record_free(struct record *record);

static inline bool node_is_container(const struct node *node)
{
    return node->kind == NODE_MAPPING || node->kind == NODE_LIST;
}

static inline bool node_is_within(const struct record *record, size_t node, size_t outer)
{
    return node >= outer && node < record->node[outer].end;
}

struct source_position node_position(const struct record *record, const struct node *node);
