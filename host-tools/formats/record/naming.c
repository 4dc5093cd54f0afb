/* What the values of a record mean, and which of its mappings are subscribers. */
#include "apdu/base/digits.h"
#include "apdu/base/hex.h"
#include "apdu/base/names.h"
#include "card/crypto/aka.h"
#include "card/crypto/secret.h"
#include "formats/record/steps.h"
#include "formats/row.h"
#include "formats/text/base64.h"

#include <string.h>

/* MongoDB's {"$numberLong": "96"} and {"value": ...} wrap a value that their parent names. */
static size_t find_name(const struct record *record, size_t index)
{
    const struct node *node = &record->node[index];
    const bool is_wrapped = node->name[0] == '$' || names_match(node->name, "value");
    if (node->depth > 1 && (is_wrapped || record->node[node->parent].kind == NODE_LIST))
        return node->parent;
    return index;
}

/* Whether THEIRS is the node's name, with any number of its parents' in front: security.k */
static bool is_called(const struct record *record, size_t index, const char *theirs)
{
    char rest[2 * LABEL_SIZE];
    snprintf(rest, sizeof rest, "%s", theirs);
    for (; index > 0; index = record->node[index].parent) {
        const char *name = record->node[index].name;
        const size_t len = strlen(name), rest_len = strlen(rest);
        if (len == 0)
            continue;
        if (len > rest_len || !names_match(rest + rest_len - len, name))
            return false;
        if (len == rest_len)
            return true;
        if (rest[rest_len - len - 1] != '.')
            return false;
        rest[rest_len - len - 1] = '\0';
    }
    return false;
}

static const struct pair *find_in_map(const struct record *record, size_t index)
{
    const struct pairs *map = record->import->source->map;
    for (size_t i = 0; map && i < map->count; i++) {
        uint64_t column;
        if (is_called(record, index, map->item[i].name) ||
            (record->syntax == SYNTAX_TABLE &&
             decimal_decode(map->item[i].name, CELLS_MAX, &column) &&
             column == record->node[index].column))
            return &map->item[i];
    }
    return NULL;
}

static bool is_null(const struct node *node)
{
    const char *field = node->meaning.field;
    if (node->kind == NODE_WORD && !field_is(field, "spn") && !field_is(field, "suci-scheme"))
        return !*node->text || row_word_is_null(node->text);
    return node->kind == NODE_NULL || !*node->text;
}

static struct meaning meaning_of(const struct record *record, const struct node *node)
{
    const struct pair *mapped = find_in_map(record, node->named_by);
    const char *name = mapped ? mapped->value : record->node[node->named_by].name;
    const char *settled = field_by_value(name, node->text);
    struct meaning meaning = field_meaning(name);
    if (settled && !field_is(meaning.field, settled))
        meaning = (struct meaning){settled, .naming = NAMED_LOOSELY};
    if (mapped)
        meaning.naming = NAMED_BY_USER;
    return meaning;
}

static void name_value(const struct record *record, struct node *node)
{
    node->meaning = meaning_of(record, node);
    if (is_null(node)) {
        node->is_read = node->meaning.field || record->syntax == SYNTAX_TABLE;
        node->meaning.field = NULL;
    }
    if (node->meaning.naming == NAMED_LOOSELY && !field_fits(node->meaning.field, node->text))
        node->meaning.field = NULL;
}

static bool is_identity(const struct node *node)
{
    return !node->is_template && field_is_identity(node->meaning.field);
}

static bool is_own_key(const struct node *node)
{
    return field_is(node->meaning.field, "k") && field_fits("k", node->text);
}

static bool has_node(const struct record *record, bool (*is_wanted)(const struct node *node))
{
    for (size_t i = 1; i < record->count; i++)
        if (is_wanted(&record->node[i]))
            return true;
    return false;
}

/* Only 128 bits are taken: 44 characters may as well be the base64 of a key's 32 hex digits. */
static bool decode_key(const struct record *record, struct node *node, struct error *error)
{
    uint8_t key[AKA_KEY_MIN];
    char hex[HEX_SIZE(sizeof key)];
    bool done = true;
    if (!node->is_skipped && base64_decode_exact(node->text, key, sizeof key) &&
        field_is_key(meaning_of(record, node).field)) {
        done = node_rewrite(node, node->name, hex_encode(BYTES_OF(key), hex), error);
        name_value(record, node);
    }
    WIPE(key);
    WIPE(hex);
    return done;
}

/* Beside a K in hex, a key in base64 is rather some other secret. */
static bool decode_keys(struct record *record, struct error *error)
{
    if (has_node(record, is_own_key) || !has_node(record, is_identity))
        return true;
    for (size_t i = 1; i < record->count; i++)
        if (!decode_key(record, &record->node[i], error))
            return false;
    return true;
}

bool record_name_fields(struct record *record, struct error *error)
{
    for (size_t i = 1; i < record->count; i++) {
        struct node *node = &record->node[i];
        const struct pair *mapped = find_in_map(record, i);
        if (mapped && !pairs_set(&record->import->mapped, mapped->name, "", error))
            return false;
        node->named_by = find_name(record, i);
        node->is_skipped = record->node[node->parent].is_skipped || (mapped && !*mapped->value);
        node->is_template |= record->node[node->parent].is_template;
        if (node->is_skipped)
            continue;
        /* A mapping may go by its subscriber's IMSI. */
        if (node->kind == NODE_MAPPING && field_fits("imsi", node->name))
            node->meaning = (struct meaning){"imsi", .naming = NAMED_LOOSELY};
        if (!node_is_container(node))
            name_value(record, node);
    }
    return decode_keys(record, error);
}

/* The mapping of which a value is a field. */
static size_t holder_of(const struct record *record, size_t index)
{
    const struct node *node = &record->node[index];
    return node->kind == NODE_MAPPING ? index : record->node[node->named_by].parent;
}

static void count_upwards(struct record *record, size_t index, size_t subscribers, size_t keys)
{
    for (bool more = true; more; index = record->node[index].parent) {
        record->node[index].subscribers += subscribers;
        record->node[index].keys += keys;
        more = index > 0;
    }
}

static bool lies_in_subscriber(const struct record *record, size_t index)
{
    while (index > 0 && !record->node[index].is_subscriber)
        index = record->node[index].parent;
    return record->node[index].is_subscriber;
}

static void mark(struct record *record, size_t index)
{
    if (!record->node[index].is_subscriber)
        count_upwards(record, index, 1, 0);
    record->node[index].is_subscriber = true;
}

/* In {identity: {imsi}, auth: {k}}, the subscriber is the mapping around both. */
static void widen(struct record *record, size_t index)
{
    while (index > 0 && record->node[index].keys == 0) {
        struct node *inner = &record->node[index], *outer = &record->node[inner->parent];
        if (outer->kind != NODE_MAPPING || outer->subscribers > 1)
            return;
        inner->is_subscriber = false;
        inner->subscribers = 0;
        outer->is_subscriber = true;
        index = inner->parent;
    }
}

/* A mapping with an IMSI is one. Inside another, it must have a key of its own too. */
static void mark_identities(struct record *record)
{
    for (size_t depth = 0; depth <= RECORD_DEPTH_MAX; depth++) {
        for (size_t i = 1; i < record->count; i++) {
            const size_t holder = holder_of(record, i);
            if (record->node[holder].depth == depth && is_identity(&record->node[i]) &&
                (record->node[holder].keys > 0 || !lies_in_subscriber(record, holder)))
                mark(record, holder);
        }
    }
    for (size_t i = 1; i < record->count; i++)
        if (record->node[i].is_subscriber)
            widen(record, i);
}

static bool may_be_key(const struct node *node)
{
    return field_is_key(node->meaning.field) || hex_looks_like_key(node->text);
}

void record_find_subscribers(struct record *record)
{
    /* A row is a subscriber, whatever it lacks. A database has other tables too. */
    if (record->syntax & (SYNTAX_TABLE | SYNTAX_VTY | SYNTAX_SQL)) {
        if (record->syntax != SYNTAX_SQL || has_node(record, may_be_key))
            mark(record, 0);
        return;
    }
    for (size_t i = 1; i < record->count; i++)
        if (is_own_key(&record->node[i]))
            count_upwards(record, i, 0, 1);
    mark_identities(record);
    /* A key that belongs to nobody must not go unnoticed: its mapping lacks the IMSI. */
    for (size_t i = 1; record->node->subscribers > 0 && i < record->count; i++) {
        const size_t holder = holder_of(record, i);
        if (is_own_key(&record->node[i]) && !record->node[i].is_template &&
            record->node[holder].subscribers == 0 && !lies_in_subscriber(record, holder))
            mark(record, holder);
    }
    if (record->node->subscribers == 0 && !record_embeds_files(record) &&
        (record->syntax == SYNTAX_JSON || has_node(record, may_be_key)))
        mark(record, 0);
}
