#include "formats/record/record.h"

#include "card/crypto/secret.h"

#include <stdlib.h>
#include <string.h>

static bool check_limits(const struct record *record, enum node_kind kind, size_t line,
                         struct error *error)
{
    const struct source_position start = at_line(record->count ? record->node->line : line);
    if (record->depth == RECORD_DEPTH_MAX && (kind == NODE_MAPPING || kind == NODE_LIST))
        return fail_at(record->import, at_line(line), error, "nested more than %d deep",
                       RECORD_DEPTH_MAX);
    if (record->count == RECORD_VALUES_MAX)
        return fail_at(record->import, start, error,
                       "the record has more than %d values; give each subscriber one of its own",
                       RECORD_VALUES_MAX);
    if (record->bytes > RECORD_BYTES_MAX)
        return fail_at(record->import, start, error, "the record is larger than %d MiB",
                       RECORD_BYTES_MAX >> 20);
    return true;
}

static bool make_room(struct record *record)
{
    if (record->count < record->capacity)
        return true;
    const size_t capacity = 2 * record->capacity + 32;
    struct node *node = reallocarray(record->node, capacity, sizeof *node);
    if (!node)
        return false;
    record->node = node;
    record->capacity = capacity;
    return true;
}

/* One allocation holds both. */
static bool store_texts(struct node *node, const char *name, const char *text)
{
    const size_t name_size = strlen(name) + 1, text_size = strlen(text) + 1;
    char *both = malloc(name_size + text_size);
    if (!both)
        return false;
    node->name = memcpy(both, name, name_size);
    node->text = memcpy(both + name_size, text, text_size);
    return true;
}

static void free_texts(const struct node *node)
{
    secret_wipe(node->text, strlen(node->text));
    free(node->name);
}

bool node_rewrite(struct node *node, const char *name, const char *text, struct error *error)
{
    const struct node old = *node;
    if (!store_texts(node, name, text))
        return fail_no_memory(error);
    free_texts(&old);
    return true;
}

bool record_add(struct record *record, enum node_kind kind, const char *text,
                struct source_position place, struct error *error)
{
    const char *name = place.label ? place.label : "";
    record->bytes += strlen(name) + 1 + strlen(text) + 1;
    if (!check_limits(record, kind, place.line, error))
        return false;
    struct node node = {kind,
                        .parent = record->open,
                        .depth = record->depth,
                        .end = record->count + 1,
                        .line = place.line,
                        .column = place.column};
    if (!make_room(record) || !store_texts(&node, name, text))
        return fail_no_memory(error);

    const size_t index = record->count++;
    record->node[index] = node;
    if (node_is_container(&node)) {
        record->open = index;
        record->depth++;
    }
    return true;
}

bool record_begin(struct record *record, size_t line, struct error *error)
{
    return record_add(record, NODE_MAPPING, "", at_line(line), error);
}

void record_close(struct record *record)
{
    struct node *closed = &record->node[record->open];
    closed->end = record->count;
    record->open = closed->parent;
    record->depth--;
}

void record_empty(struct record *record)
{
    for (size_t i = 0; i < record->count; i++)
        free_texts(&record->node[i]);
    record->count = record->bytes = record->open = record->depth = 0;
}

void record_free(struct record *record)
{
    record_empty(record);
    free(record->node);
    record->node = NULL;
    record->capacity = 0;
}

struct source_position node_position(const struct record *record, const struct node *node)
{
    const char *name = record->node[node->named_by].name;
    return (struct source_position){node->line, node->column, record->label ? record->label : name};
}
