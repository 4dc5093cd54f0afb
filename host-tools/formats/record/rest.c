/* What a record holds and no setting takes: it is reported, and a core's own fields are kept. */
#include "apdu/base/digits.h"
#include "apdu/base/hex.h"
#include "apdu/base/names.h"
#include "card/settings.h"
#include "formats/record/cores.h"
#include "formats/record/steps.h"

#include <stdlib.h>
#include <string.h>

enum {
    INTEGER_DIGITS_MAX = 18,
};

static bool holds_read(const struct record *record, size_t index)
{
    for (size_t i = index; i < record->node[index].end; i++)
        if (record->node[i].is_read || record->node[i].is_subscriber)
            return true;
    return false;
}

/* A name is shown, unless it looks like a key. */
static const char *shown_name(const struct record *record, const struct node *node)
{
    const char *name = record->node[node->named_by].name;
    if (field_is(node->meaning.field, "msisdn"))
        return "further MSISDNs";
    if (!*name && record->syntax == SYNTAX_TABLE)
        return "a column without a name";
    return hex_looks_like_key(name) ? "" : name;
}

/* A mapping of which nothing was read is named in place of all its fields. */
static bool note_ignored(const struct record *record, size_t subscriber, struct error *error)
{
    for (size_t i = subscriber + 1; i < record->node[subscriber].end;) {
        const struct node *node = &record->node[i];
        const bool is_used = holds_read(record, i);
        const char *name = shown_name(record, node);
        if (!is_used && *name && (*node->text || node->end > i + 1) &&
            !import_ignore(record->import, name, error))
            return false;
        i = is_used && !node->is_subscriber ? i + 1 : node->end;
    }
    return true;
}

/* Some tools count K up with the IMSI and others do not, so the further cards would be a guess. */
static void warn_of_range(const struct record *record, size_t subscriber)
{
    struct import *import = record->import;
    const char *imsi = pairs_get(&import->fields, "imsi");
    for (size_t i = subscriber + 1; i < record->node[subscriber].end; i = record->node[i].end) {
        const struct node *node = &record->node[i];
        if (import->has_range || node->is_read || node->is_skipped ||
            !is_digits(node->text, 1, SIZE_MAX) || strtoull(node->text, NULL, 10) <= 1 ||
            (imsi && strcmp(imsi, node->text) == 0) || !field_ends_range(node->name))
            continue;
        import->has_range = true;
        import_warn(import, "a range of IMSIs gives only its first card; 'new --count' makes more");
    }
}

/* For the error about a missing key. What looks like a key comes first. */
static bool list_unread(const struct record *record, size_t subscriber, bool keys,
                        struct error *error)
{
    struct pairs *unread = &record->import->unread;
    for (size_t i = subscriber + 1; i < record->node[subscriber].end; i++) {
        const struct node *node = &record->node[i];
        const char *name = shown_name(record, node);
        if (node->is_read || !*node->text || !*name || hex_looks_like_key(node->text) != keys ||
            unread->count == UNREAD_MAX || pairs_get(unread, name))
            continue;
        if (!pairs_add(unread, name, keys ? "key" : "", error))
            return false;
    }
    return true;
}

static json_t *json_of_word(const char *word)
{
    const char *digits = word + (*word == '-');
    char *end;
    if (names_match(word, "true") || names_match(word, "false"))
        return json_boolean(names_match(word, "true"));
    const bool is_hex = strncmp(digits, "0x", 2) == 0;
    if (is_hex || (is_digits(digits, 1, INTEGER_DIGITS_MAX) && (*digits != '0' || !digits[1]))) {
        const long long number = strtoll(word, &end, is_hex ? 16 : 10);
        if (!*end)
            return json_integer(number);
    }
    json_t *number = json_loads(word, JSON_DECODE_ANY, NULL);
    if (json_is_real(number))
        return number;
    json_decref(number);
    return NULL;
}

static json_t *json_of_node(const struct record *record, const struct node *node)
{
    if (node_is_container(node))
        return node->kind == NODE_LIST ? json_array() : json_object();
    if (node->kind == NODE_NULL)
        return json_null();
    const bool is_text = node->kind == NODE_TEXT || record->syntax & (SYNTAX_TABLE | SYNTAX_VTY);
    json_t *typed = is_text ? NULL : json_of_word(node->text);
    return typed ? typed : json_string(node->text);
}

static bool is_spent(const struct record *record, size_t index)
{
    const struct node *nodes = record->node;
    if (nodes[index].is_skipped || nodes[index].is_subscriber)
        return true;
    for (size_t i = index; i < nodes[index].end; i++)
        if (nodes[i].end == i + 1 && !nodes[i].is_read)
            return false;
    return true;
}

static json_t *json_of_rest(const struct record *record, size_t subscriber)
{
    json_t *open[RECORD_DEPTH_MAX + 1], *rest = json_object();
    open[record->node[subscriber].depth] = rest;
    for (size_t i = subscriber + 1; i < record->node[subscriber].end;) {
        const struct node *node = &record->node[i];
        json_t *parent = open[node->depth - 1];
        json_t *value = is_spent(record, i) ? NULL : json_of_node(record, node);
        const bool added =
            value && (json_is_array(parent) ? json_array_append_new(parent, value)
                                            : json_object_set_new(parent, node->name, value)) == 0;
        if (added)
            open[node->depth] = value;
        i = added ? i + 1 : node->end;
    }
    return rest;
}

static bool keep_rest(const struct record *record, size_t subscriber, const struct core *core,
                      struct error *error)
{
    struct import *import = record->import;
    json_t *all = json_pack("{so}", core->name, json_of_rest(record, subscriber));
    const bool is_empty = json_object_size(json_object_get(all, core->name)) == 0;
    char *text = json_dumps(all, JSON_COMPACT | JSON_ENSURE_ASCII);
    json_decref(all);
    if (!text)
        return fail_no_memory(error);
    const bool fits = strlen(text) <= CORE_FIELDS_MAX;
    if (!fits)
        import_warn(import, "a subscriber's other fields pass 64 KiB, and are not kept");
    if (fits && !is_empty)
        import->kept_for = core->name;
    const bool kept = !fits || is_empty || import_put(import, CORE_FIELDS, text, at_line(0), error);
    free(text);
    return kept;
}

bool record_note_rest(struct record *record, size_t subscriber, const struct core *core,
                      struct error *error)
{
    /* The columns of a flattened document would not make that document again. */
    const bool keeps =
        core && core->keeps_fields && (core != &open5gs_core || record->syntax == SYNTAX_JSON);
    pairs_clear(&record->import->unread);
    if (record->node[subscriber].is_subscriber)
        warn_of_range(record, subscriber);
    return note_ignored(record, subscriber, error) &&
           list_unread(record, subscriber, true, error) &&
           list_unread(record, subscriber, false, error) &&
           (!keeps || keep_rest(record, subscriber, core, error));
}
