/* Helm's values, a ConfigMap or a compose file may hold a whole file as one of its texts. */
#include "apdu/base/hex.h"
#include "formats/format.h"
#include "formats/record/steps.h"

#include <stdio.h>
#include <string.h>

enum {
    NAME_SIZE = 256,
};

static bool is_file(const struct node *node)
{
    const char *text = node->text;
    return !node->is_skipped && strchr(text, '\n') && hex_looks_like_key(text) &&
           (strcasestr(text, "imsi") || strcasestr(text, "supi") || strcasestr(text, "msin"));
}

bool record_embeds_files(const struct record *record)
{
    if (record->syntax != SYNTAX_YAML || record->import->source->is_embedded)
        return false;
    for (size_t i = 1; i < record->count; i++)
        if (is_file(&record->node[i]))
            return true;
    return false;
}

static bool read_file(const struct record *record, struct node *node, struct error *error)
{
    struct import *import = record->import;
    struct source *outer = import->source, inner;
    const uint64_t cards_before = import->count;
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "%.180s, the text at line %zu", outer->name, node->line);
    bool read = source_of(&inner, text_file_of(name, bytes_of_text(node->text), error), error);
    inner.map = outer->map;
    inner.is_embedded = node->is_read = true;
    import->source = &inner;
    const struct format *format = read ? format_recognise(&inner, error) : NULL;
    read = format && format->read(import, error);
    import->source = outer;
    source_close(&inner);
    if (import->count > cards_before)
        text_file_used(outer->file);
    return read;
}

bool record_read_embedded(struct record *record, struct error *error)
{
    for (size_t i = 1; i < record->count; i++)
        if (is_file(&record->node[i]) && !read_file(record, &record->node[i], error))
            return false;
    return true;
}
