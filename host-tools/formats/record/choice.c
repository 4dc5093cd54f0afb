/* Which values of a record make each subscriber's card. Of two for one field, the nearer counts. */
#include "apdu/base/names.h"
#include "apdu/bcd.h"
#include "formats/record/cores.h"
#include "formats/record/steps.h"

#include <stdlib.h>
#include <string.h>

enum {
    SHARED_MAX = 256, /* values outside all subscribers, which any of them may use */
    OFFERS_MAX = 1024,
    EARLIER_MAX = 64,          /* the cards of a record that a repeat is compared with */
    LEVEL = NAMED_LOOSELY + 1, /* the distance of one level of nesting */
    OUTSIDE = LEVEL * 2 * RECORD_DEPTH_MAX, /* and of each level above the subscriber */
    NOT_OFFERED = INT32_MAX,
};

struct offer {
    struct node *node;
    const char *field, *value;
    size_t distance;
};

struct choice {
    struct record *record;
    size_t subscriber;
    size_t shared[SHARED_MAX], shared_count;
    struct offer offers[OFFERS_MAX];
    size_t count;
    unsigned long owner; /* see field_owner(); 0 unless the subscriber is a numbered series */
    struct pairs earlier[EARLIER_MAX];
    size_t earlier_count;
};

static bool is_in_list(const struct record *record, size_t index, size_t outer)
{
    for (index = record->node[index].named_by; index != outer && index > 0;) {
        index = record->node[index].parent;
        if (record->node[index].kind == NODE_LIST)
            return true;
    }
    return false;
}

static unsigned long owner_of(const struct record *record, const struct node *node)
{
    return field_owner(record->node[node->named_by].name);
}

static void offer(struct choice *choice, struct node *node, size_t distance)
{
    const char *value = node->kind == NODE_MAPPING ? node->name : node->text;
    const unsigned long owner = choice->owner ? owner_of(choice->record, node) : 0;
    if (owner && owner != choice->owner)
        node->is_read = true; /* for another card */
    else if (choice->count < OFFERS_MAX)
        choice->offers[choice->count++] =
            (struct offer){node, node->meaning.field, value, distance};
}

/* A card takes the first of a list of numbers. A core's several IMPUs need not be whole URIs. */
static bool is_surplus_item(const struct record *record, size_t index)
{
    const struct node *node = &record->node[index];
    if (node->named_by == index)
        return false;
    if (field_is(node->meaning.field, "impu"))
        return record->node[node->parent].end > node->parent + 2;
    return field_is(node->meaning.field, "msisdn") && index != node->parent + 1;
}

/* What stands in a list, such as a session's name, is hardly the subscriber's unless it fits. */
static void offer_own(struct choice *choice, size_t index)
{
    const struct record *record = choice->record;
    struct node *node = &record->node[index];
    const size_t levels =
        record->node[node->named_by].depth - record->node[choice->subscriber].depth;
    if (!node->meaning.field || is_surplus_item(record, index))
        return;
    if (node->meaning.naming == NAMED_BY_USER)
        offer(choice, node, 0);
    else if (record->syntax == SYNTAX_TABLE)
        offer(choice, node, LEVEL + node->meaning.naming);
    else if (!is_in_list(record, index, choice->subscriber) ||
             field_fits(node->meaning.field, node->text))
        offer(choice, node, LEVEL * (levels ? levels : 1));
}

/* A shared value may not stand in an item of a list, unless the subscriber does too. */
static void offer_shared(struct choice *choice, size_t index)
{
    const struct record *record = choice->record;
    struct node *node = &record->node[index];
    size_t around = node->parent;
    while (!node_is_within(record, choice->subscriber, around))
        around = record->node[around].parent;
    const size_t up = record->node[choice->subscriber].depth - record->node[around].depth;
    if (!is_in_list(record, index, around))
        offer(choice, node, OUTSIDE * up + LEVEL * (node->depth - record->node[around].depth));
}

static void collect_offers(struct choice *choice)
{
    const struct node *nodes = choice->record->node;
    choice->count = 0;
    for (size_t i = choice->subscriber; i < nodes[choice->subscriber].end;) {
        const bool is_other = i != choice->subscriber && nodes[i].is_subscriber;
        if (!is_other)
            offer_own(choice, i);
        i = is_other ? nodes[i].end : i + 1;
    }
    for (size_t i = 0; i < choice->shared_count; i++)
        offer_shared(choice, choice->shared[i]);
}

static const struct offer *nearest(const struct choice *choice, const char *field)
{
    const struct offer *best = NULL;
    for (const struct offer *each = choice->offers; each < choice->offers + choice->count; each++)
        if (field_is(each->field, field) && (!best || each->distance < best->distance))
            best = each;
    return best;
}

static size_t distance_of(const struct choice *choice, const char *field)
{
    const struct offer *best = nearest(choice, field);
    return best ? best->distance : NOT_OFFERED;
}

/* Beside a whole IMSI, a nested MCC or MNC may be a visited network's. */
static bool is_home_network(const struct choice *choice, const struct offer *part)
{
    const struct offer *imsi = nearest(choice, "imsi");
    const bool is_plmn = field_is(part->field, FIELD_PLMN);
    if (!imsi) {
        const bool has_plmn = distance_of(choice, FIELD_PLMN) < distance_of(choice, FIELD_MCC);
        return is_plmn == has_plmn;
    }
    if (is_plmn)
        return false;
    if (part->distance <= LEVEL + NAMED_PLAINLY)
        return true;
    const char *digits = imsi_without_prefix(imsi->value);
    const size_t len = strlen(part->value);
    return field_is(part->field, FIELD_MNC) && len > 1 && strlen(digits) > MCC_DIGITS &&
           strncmp(digits + MCC_DIGITS, part->value, len) == 0;
}

static bool is_operator_key(const char *field)
{
    return field_is_key(field) && !field_is(field, "k");
}

static bool has_own_operator_key(const struct choice *choice)
{
    for (const struct offer *each = choice->offers; each < choice->offers + choice->count; each++)
        if (is_operator_key(each->field) && each->distance < OUTSIDE)
            return true;
    return false;
}

/* Two values that are both taken must agree, or the import stops. So no key is ever a guess. */
static bool is_taken(const struct choice *choice, const struct offer *each)
{
    static const char *const network_parts[] = {FIELD_MCC, FIELD_MNC, FIELD_PLMN, NULL};
    const size_t best = distance_of(choice, each->field);
    if (field_is(each->field, FIELD_ENCRYPTION) ||
        (field_is(each->field, FIELD_MSIN) && nearest(choice, "imsi")) ||
        (names_index(network_parts, each->field) >= 0 && !is_home_network(choice, each)) ||
        (is_operator_key(each->field) && each->distance >= OUTSIDE && has_own_operator_key(choice)))
        return false;
    const bool is_rival_key = choice->record->syntax != SYNTAX_TABLE && best > 0 &&
                              each->distance < OUTSIDE && field_is_key(each->field) &&
                              field_fits(each->field, each->value);
    return each->distance == best || is_rival_key;
}

/* TS 29.505 calls its keys encrypted. They are in clear unless the record says with what. */
static bool check_in_clear(const struct choice *choice, struct error *error)
{
    const struct record *record = choice->record;
    const struct offer *key = nearest(choice, "k");
    if (!key || (key->node->meaning.naming != NAMED_LOOSELY && record->syntax == SYNTAX_TABLE))
        return true;
    for (const struct offer *each = choice->offers; each < choice->offers + choice->count; each++) {
        /* OpenAirInterface repeats the key there. */
        if (field_is(each->field, FIELD_ENCRYPTION) && each->value[strspn(each->value, "0")] &&
            !names_match(each->value, "none") && !names_match(each->value, key->value))
            return fail_at(record->import, node_position(record, each->node), error,
                           "this says that the keys are encrypted; if they are in clear, give "
                           "--map %.40s=",
                           each->node->name);
    }
    return true;
}

static bool are_same(const struct pairs *one, const struct pairs *other)
{
    for (const struct pair *each = one->item; each < one->item + one->count; each++)
        if (!field_is(pairs_get(other, each->name), each->value))
            return false;
    return one->count == other->count;
}

static bool remember(struct choice *choice, const struct pairs *fields, struct error *error)
{
    if (choice->earlier_count == EARLIER_MAX ||
        (choice->record->node->subscribers == 1 && !choice->owner))
        return true;
    struct pairs *copy = &choice->earlier[choice->earlier_count++];
    *copy = (struct pairs){0};
    for (size_t i = 0; i < fields->count; i++)
        if (!pairs_add(copy, fields->item[i].name, fields->item[i].value, error))
            return false;
    return true;
}

/* A tester's file may give the very same subscriber for each of its scenarios. */
static bool add_unless_repeated(struct choice *choice, struct error *error)
{
    const struct record *record = choice->record;
    struct import *import = record->import;
    for (size_t i = 0; i < choice->earlier_count; i++) {
        if (are_same(&import->fields, &choice->earlier[i])) {
            pairs_clear(&import->fields);
            return import_ignore(import, "repeats of a subscriber", error);
        }
    }
    const struct source_position position = {record->node[choice->subscriber].line, 0,
                                             record->label};
    return remember(choice, &import->fields, error) && import_card(import, position, error);
}

static bool make_card(struct choice *choice, struct error *error)
{
    struct record *record = choice->record;
    const struct core *core = core_of(record, choice->subscriber);
    if (!check_in_clear(choice, error))
        return false;
    for (const struct offer *each = choice->offers; each < choice->offers + choice->count; each++) {
        if (!is_taken(choice, each))
            continue;
        each->node->is_read = each->node->kind != NODE_MAPPING;
        if (!record_put(record, each->node, core, error))
            return false;
    }
    return record_note_rest(record, choice->subscriber, core, error) &&
           add_unless_repeated(choice, error);
}

/* The owners of the offers, each once. There are none unless several IMSIs have one. */
static size_t list_owners(const struct choice *choice, unsigned long owners[OFFERS_MAX])
{
    size_t count = 0, imsis = 0;
    for (const struct offer *each = choice->offers; each < choice->offers + choice->count; each++)
        imsis += field_is_identity(each->field) && owner_of(choice->record, each->node);
    for (size_t i = 0; imsis > 1 && i < choice->count; i++) {
        size_t first = 0;
        owners[count] = owner_of(choice->record, choice->offers[i].node);
        while (owners[first] != owners[count])
            first++;
        count += first == count && owners[count];
    }
    return count;
}

/* UE1_IMSI and UE2_IMSI side by side make two cards, which share the fields without a number. */
static bool make_series(struct choice *choice, struct error *error)
{
    const struct record *record = choice->record;
    unsigned long owners[OFFERS_MAX];
    choice->owner = 0;
    collect_offers(choice);
    if (choice->count == OFFERS_MAX)
        return fail_at(record->import, at_line(record->node[choice->subscriber].line), error,
                       "a subscriber has more than %d settings", OFFERS_MAX - 1);
    const size_t count = list_owners(choice, owners);
    for (size_t i = 0; i < count; i++) {
        choice->owner = owners[i];
        collect_offers(choice);
        if (!make_card(choice, error))
            return false;
    }
    return count > 0 || make_card(choice, error);
}

static bool collect_shared(struct choice *choice, struct error *error)
{
    const struct record *record = choice->record;
    for (size_t i = 0; i < record->count;) {
        const struct node *node = &record->node[i];
        const bool is_shared =
            node->meaning.field && !node->is_template && !node_is_container(node) &&
            !field_is(node->meaning.field, "imsi") &&
            (node->meaning.naming == NAMED_BY_USER || field_fits(node->meaning.field, node->text));
        if (is_shared && choice->shared_count == SHARED_MAX)
            return fail_at(record->import, at_line(node->line), error,
                           "more than %d settings stand outside the subscribers", SHARED_MAX);
        if (is_shared)
            choice->shared[choice->shared_count++] = i;
        i = node->is_subscriber ? node->end : i + 1;
    }
    return true;
}

static bool make_cards(struct record *record, struct error *error)
{
    struct choice *choice = malloc(sizeof *choice);
    if (!choice)
        return fail_no_memory(error);
    choice->record = record;
    choice->shared_count = choice->earlier_count = 0;
    bool made = collect_shared(choice, error);
    for (size_t i = 0; made && i < record->count; i++) {
        choice->subscriber = i;
        made = !record->node[i].is_subscriber || make_series(choice, error);
    }
    for (size_t i = 0; i < choice->earlier_count; i++)
        pairs_clear(&choice->earlier[i]);
    free(choice);
    return made;
}

bool record_end(struct record *record, struct error *error)
{
    while (record->depth > 0)
        record_close(record);
    if (record->count == 0)
        return true;
    record->import->has_names = !record->label;
    bool done = record_map_environments(record, error) && record_name_fields(record, error);
    if (done)
        record_find_subscribers(record);
    if (done && record->node->subscribers > 0)
        done = make_cards(record, error);
    else if (done && record_embeds_files(record))
        done = record_read_embedded(record, error);
    done = done && (record->node->is_subscriber || record_note_rest(record, 0, NULL, error));
    record_empty(record);
    return done;
}
