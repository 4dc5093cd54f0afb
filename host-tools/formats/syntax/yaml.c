/* YAML. A record is a document, or an item of a document that is a list. */
#include "apdu/base/names.h"
#include "formats/record/record.h"
#include "formats/syntax/syntax.h"

#include <string.h>
#include <yaml.h>

enum {
    TAG_LINES_MAX = 4096, /* in bytes; libyaml compares each %TAG with all, and copies it often */
    ANCHORS_MAX = 256,
    NAME_SIZE = 256,
};

struct reading {
    struct record record;
    struct error *error;
    bool failed;       /* reading the source failed, and `error` says why */
    struct bytes rest; /* of the current line */
    bool line_ended;
    size_t record_len, tag_lines_len;
    bool in_outer_list;
    char name[NAME_SIZE]; /* of the value that comes next in a mapping; empty if a name does */
    struct pairs anchors; /* in the order of `anchored` */
    size_t anchored[ANCHORS_MAX];
};

static bool next_line(struct reading *reading, char **line)
{
    const struct import *import = reading->record.import;
    if (!source_line(import->source, line, reading->error))
        return false;
    if (!*line)
        return true;
    reading->rest = bytes_of_text(text_plain_spaces(*line));
    reading->record_len += reading->rest.len + 1;
    reading->tag_lines_len += strstr(*line, "%TAG") ? reading->rest.len : 0;
    const struct source_position position = at_line(import->source->line_number);
    if (reading->tag_lines_len > TAG_LINES_MAX)
        return fail_at(import, position, reading->error, "more than %d bytes of %%TAG lines",
                       TAG_LINES_MAX);
    if (reading->record_len > RECORD_BYTES_MAX)
        return fail_at(import, position, reading->error, "the document is larger than %d MiB",
                       RECORD_BYTES_MAX >> 20);
    return true;
}

static int read_text(void *context, unsigned char *buffer, size_t size, size_t *len)
{
    struct reading *reading = context;
    char *line;
    *len = 0;
    if (reading->line_ended) {
        reading->failed = !next_line(reading, &line);
        if (reading->failed || !line)
            return !reading->failed;
    }
    *len = min_size(size - 1, reading->rest.len);
    bytes_copy(buffer, bytes_slice(reading->rest, 0, *len));
    reading->rest = bytes_slice(reading->rest, *len, SIZE_MAX);
    reading->line_ended = reading->rest.len == 0;
    if (reading->line_ended)
        buffer[(*len)++] = '\n';
    return true;
}

static bool add_node(struct reading *reading, enum node_kind kind, const char *text,
                     const yaml_char_t *anchor, struct source_position place)
{
    struct record *record = &reading->record;
    if (!record_add(record, kind, text, place, reading->error))
        return false;
    if (!anchor)
        return true;
    if (reading->anchors.count == ANCHORS_MAX)
        return fail_at(record->import, place, reading->error, "more than %d anchors", ANCHORS_MAX);
    reading->anchored[reading->anchors.count] = record->count - 1;
    return pairs_add(&reading->anchors, (const char *)anchor, "", reading->error);
}

static bool has_member(const struct record *record, size_t mapping, const char *name)
{
    for (size_t i = mapping + 1; i < record->node[mapping].end; i = record->node[i].end)
        if (field_is(field_meaning(record->node[i].name).field, name))
            return true;
    return false;
}

static bool copy_node(struct record *record, size_t first, struct source_position place,
                      struct error *error)
{
    const size_t end = record->node[first].end, depth = record->depth;
    for (size_t i = first; i < end; i++) {
        const struct node node = record->node[i];
        while (record->depth > depth + node.depth - record->node[first].depth)
            record_close(record);
        if (i > first)
            place = (struct source_position){node.line, node.column, node.name};
        if (!record_add(record, node.kind, node.text, place, error))
            return false;
    }
    while (record->depth > depth)
        record_close(record);
    /* A mapping that is only there to be copied has no IMSI. */
    record->node[first].is_template =
        record->node[first].kind == NODE_MAPPING && !has_member(record, first, "imsi");
    return true;
}

static bool add_alias(struct reading *reading, const char *anchor, struct source_position place)
{
    for (size_t i = reading->anchors.count; i-- > 0;)
        if (strcmp(reading->anchors.item[i].name, anchor) == 0)
            return copy_node(&reading->record, reading->anchored[i], place, reading->error);
    return fail_at(reading->record.import, place, reading->error,
                   "an alias must have its anchor in the same document, or item of its list");
}

static enum node_kind kind_of_scalar(const yaml_event_t *event)
{
    const char *text = (const char *)event->data.scalar.value;
    if (event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE)
        return NODE_TEXT;
    return !*text || strcmp(text, "~") == 0 || names_match(text, "null") ? NODE_NULL : NODE_WORD;
}

static bool take_value(struct reading *reading, const yaml_event_t *event)
{
    const struct source_position place = {event->start_mark.line + 1, event->start_mark.column + 1,
                                          reading->name};
    switch (event->type) {
    case YAML_ALIAS_EVENT:
        return add_alias(reading, (const char *)event->data.alias.anchor, place);
    case YAML_MAPPING_START_EVENT:
        return add_node(reading, NODE_MAPPING, "", event->data.mapping_start.anchor, place);
    case YAML_SEQUENCE_START_EVENT:
        return add_node(reading, NODE_LIST, "", event->data.sequence_start.anchor, place);
    default:
        return add_node(reading, kind_of_scalar(event), (const char *)event->data.scalar.value,
                        event->data.scalar.anchor, place);
    }
}

static bool take_node(struct reading *reading, const yaml_event_t *event)
{
    const struct record *record = &reading->record;
    const char *text =
        event->type == YAML_SCALAR_EVENT ? (const char *)event->data.scalar.value : NULL;
    if (record->depth == 0 && text)
        return true;
    if (record->depth == 0 && event->type == YAML_SEQUENCE_START_EVENT && !reading->in_outer_list)
        return reading->in_outer_list = true;
    if (record->depth > 0 && record->node[record->open].kind == NODE_MAPPING && !*reading->name) {
        snprintf(reading->name, sizeof reading->name, "%s", text && *text ? text : "?");
        return text ||
               fail_at(record->import, at_line(event->start_mark.line + 1), reading->error,
                       "a name must be plain text; if this is a template, fill in its {{ }} first");
    }
    const bool taken = take_value(reading, event);
    reading->name[0] = '\0';
    return taken;
}

static bool take_end(struct reading *reading)
{
    if (reading->record.depth == 0) {
        reading->in_outer_list = false;
        return true;
    }
    record_close(&reading->record);
    if (reading->record.depth > 0)
        return true;
    reading->record_len = 0;
    pairs_clear(&reading->anchors);
    return record_end(&reading->record, reading->error);
}

static bool take_event(struct reading *reading, const yaml_event_t *event)
{
    switch (event->type) {
    case YAML_DOCUMENT_END_EVENT:
        reading->tag_lines_len = 0;
        return true;
    case YAML_MAPPING_END_EVENT:
    case YAML_SEQUENCE_END_EVENT:
        return take_end(reading);
    case YAML_ALIAS_EVENT:
    case YAML_SCALAR_EVENT:
    case YAML_MAPPING_START_EVENT:
    case YAML_SEQUENCE_START_EVENT:
        return take_node(reading, event);
    default:
        return true;
    }
}

static bool fail_syntax(const struct import *import, const yaml_parser_t *parser,
                        struct error *error)
{
    const struct source_position position = {parser->problem_mark.line + 1,
                                             parser->problem_mark.column + 1, NULL};
    return fail_at(import, position, error, "not YAML: %s",
                   parser->problem ? parser->problem : "out of memory");
}

bool yaml_read(struct import *import, struct error *error)
{
    struct reading reading = {{import, .syntax = SYNTAX_YAML}, error, .line_ended = true};
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        return fail_no_memory(error);
    yaml_parser_set_encoding(&parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input(&parser, read_text, &reading);

    bool read = true;
    for (bool ended = false; read && !ended;) {
        yaml_event_t event;
        if (!yaml_parser_parse(&parser, &event)) {
            read = !reading.failed && fail_syntax(import, &parser, error);
            break;
        }
        ended = event.type == YAML_STREAM_END_EVENT;
        read = take_event(&reading, &event);
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    pairs_clear(&reading.anchors);
    record_free(&reading.record);
    return read;
}
