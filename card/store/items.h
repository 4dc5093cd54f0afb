/* Byte strings by text key, in the order of their keys. */
#pragma once

#include "apdu/base/bytes.h"

/* One allocation, which never changes. */
struct item {
    const char *key;
    struct bytes value;
    bool erased; /* it hides the item of that key in a layer below */
};

/* NULL without memory. */
struct item *item_new(const char *key, struct bytes value, bool erased);
/* Wipes it. Takes NULL. */
void item_free(struct item *item);
/* Either may be NULL, which equals an erased item. */
bool item_equal(const struct item *a, const struct item *b);

enum {
    FILTER_WORDS = 4,
};

/* Starts as {0}, and owns its items. */
struct items {
    struct item **at;
    size_t count, capacity;
    uint32_t *index; /* NULL, or a hash table of places + 1 */
    size_t index_mask;
    uint64_t filter[FILTER_WORDS]; /* each key sets a bit, so most absent ones need no search */
};

/* For a key that is looked up in several sets. */
struct hashed_key {
    const char *text;
    uint32_t hash;
};

struct hashed_key hash_key(const char *key);

void items_clear(struct items *items);
/* Makes finding faster until the next change. Without memory it does nothing. */
void items_index(struct items *items);
const struct item *items_find(const struct items *items, const char *key);
const struct item *items_find_hashed(const struct items *items, struct hashed_key key);
/* Where in `at` the item of this key is. False if there is none. */
bool items_place(const struct items *items, const char *key, size_t *place);
/* The first item whose key sorts after `key`, or NULL. */
const struct item *items_after(const struct items *items, const char *key);

/* Makes room for one more, so that items_swap() cannot fail. */
bool items_reserve(struct items *items);
/* Puts `item` under `key`, or nothing if it is NULL, and hands back what was there. */
struct item *items_swap(struct items *items, const char *key, struct item *item);
/* All three, freeing what was there. False without memory. */
bool items_put(struct items *items, const char *key, struct bytes value, bool erased);
