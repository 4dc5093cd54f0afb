#include "card/store/items.h"

#include "card/crypto/secret.h"

#include <stdlib.h>
#include <string.h>

struct item *item_new(const char *key, struct bytes value, bool erased)
{
    const size_t key_size = strlen(key) + 1;
    struct item *item = malloc(sizeof *item + value.len + key_size);
    if (!item)
        return NULL;
    uint8_t *data = (uint8_t *)(item + 1);
    bytes_copy(data, value);
    *item = (struct item){memcpy(data + value.len, key, key_size), {data, value.len}, erased};
    return item;
}

void item_free(struct item *item)
{
    if (item)
        secret_wipe(item + 1, item->value.len);
    free(item);
}

bool item_equal(const struct item *a, const struct item *b)
{
    const bool has_a = a && !a->erased, has_b = b && !b->erased;
    return has_a && has_b ? secret_equal(a->value, b->value) : has_a == has_b;
}

void items_clear(struct items *items)
{
    for (size_t i = 0; i < items->count; i++)
        item_free(items->at[i]);
    free(items->at);
    free(items->index);
    *items = (struct items){0};
}

/* Where `key` is, or would go. */
static size_t place_of(const struct items *items, const char *key, bool *found)
{
    size_t low = 0, high = items->count;
    *found = false;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        const int order = strcmp(key, items->at[middle]->key);
        *found = order == 0;
        if (*found)
            return middle;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* The factor is 2^64 divided by the golden ratio. */
static uint64_t mix(uint64_t state, uint64_t word)
{
    state = (state ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    return state ^ state >> 32;
}

/* It takes eight characters at a time, since a command looks up dozens of keys. */
struct hashed_key hash_key(const char *key)
{
    const size_t len = strlen(key);
    uint64_t hash = 0, word;
    for (size_t at = 0; at + sizeof word < len; at += sizeof word) {
        memcpy(&word, key + at, sizeof word);
        hash = mix(hash, word);
    }
    if (len >= sizeof word)
        memcpy(&word, key + len - sizeof word, sizeof word);
    else
        word = load_uint((const uint8_t *)key, len);
    return (struct hashed_key){key, (uint32_t)mix(mix(hash, word), 0)};
}

static uint64_t filter_bit(struct hashed_key key)
{
    return UINT64_C(1) << key.hash % 64;
}

static size_t filter_word(struct hashed_key key)
{
    return key.hash / 64 % FILTER_WORDS;
}

void items_index(struct items *items)
{
    size_t size = 1;
    while (size <= 4 * items->count)
        size *= 2;
    free(items->index);
    items->index = calloc(size, sizeof *items->index);
    items->index_mask = size - 1;
    for (size_t place = 0; items->index && place < items->count; place++) {
        size_t i = hash_key(items->at[place]->key).hash;
        while (items->index[i & items->index_mask])
            i++;
        items->index[i & items->index_mask] = (uint32_t)place + 1;
    }
}

static bool place_by_index(const struct items *items, struct hashed_key key, size_t *place)
{
    for (size_t i = key.hash; items->index[i & items->index_mask]; i++) {
        *place = items->index[i & items->index_mask] - 1;
        if (strcmp(key.text, items->at[*place]->key) == 0)
            return true;
    }
    return false;
}

static inline bool find_place(const struct items *items, struct hashed_key key, size_t *place)
{
    bool found = false;
    *place = 0;
    if (items->index)
        return place_by_index(items, key, place);
    if (items->filter[filter_word(key)] & filter_bit(key))
        *place = place_of(items, key.text, &found);
    return found;
}

bool items_place(const struct items *items, const char *key, size_t *place)
{
    return find_place(items, hash_key(key), place);
}

const struct item *items_find_hashed(const struct items *items, struct hashed_key key)
{
    size_t place;
    return find_place(items, key, &place) ? items->at[place] : NULL;
}

const struct item *items_find(const struct items *items, const char *key)
{
    return items_find_hashed(items, hash_key(key));
}

const struct item *items_after(const struct items *items, const char *key)
{
    bool found;
    const size_t place = place_of(items, key, &found);
    return place + found < items->count ? items->at[place + found] : NULL;
}

bool items_reserve(struct items *items)
{
    if (items->count < items->capacity)
        return true;
    const size_t capacity = 2 * items->capacity + 8;
    struct item **at = reallocarray(items->at, capacity, sizeof(struct item *));
    if (at) {
        items->at = at;
        items->capacity = capacity;
    }
    return at;
}

struct item *items_swap(struct items *items, const char *key, struct item *item)
{
    free(items->index);
    items->index = NULL;
    bool found;
    const size_t place = place_of(items, key, &found);
    if (!found && !item)
        return NULL;
    if (!found) {
        const struct hashed_key added = hash_key(key);
        items->filter[filter_word(added)] |= filter_bit(added);
    }
    struct item *old = found ? items->at[place] : NULL;
    const size_t after = items->count - place - found;
    const size_t kept = item ? 1 : 0;
    memmove(items->at + place + kept, items->at + place + found, after * sizeof(struct item *));
    if (item)
        items->at[place] = item;
    items->count = place + kept + after;
    return old;
}

bool items_put(struct items *items, const char *key, struct bytes value, bool erased)
{
    struct item *item = items_reserve(items) ? item_new(key, value, erased) : NULL;
    if (item)
        item_free(items_swap(items, key, item));
    return item;
}
