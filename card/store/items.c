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

bool items_place(const struct items *items, const char *key, size_t *place)
{
    bool found;
    *place = place_of(items, key, &found);
    return found;
}

const struct item *items_find(const struct items *items, const char *key)
{
    size_t place;
    return items_place(items, key, &place) ? items->at[place] : NULL;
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
    if (at)
        *items = (struct items){at, items->count, capacity};
    return at;
}

struct item *items_swap(struct items *items, const char *key, struct item *item)
{
    bool found;
    const size_t place = place_of(items, key, &found);
    if (!found && !item)
        return NULL;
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
