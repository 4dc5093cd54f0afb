#include "card/store/store.h"

#include "card/crypto/secret.h"

#include <stdlib.h>
#include <string.h>

static void note_own_read(const struct store *store)
{
    if (store->own_was_read)
        *store->own_was_read = true;
}

static const struct item *find(const struct store *store, const char *key)
{
    const struct hashed_key hashed = hash_key(key);
    const struct item *item = items_find_hashed(&store->own, hashed);
    if (item)
        note_own_read(store);
    if (!item && store->shared)
        item = items_find_hashed(store->shared, hashed);
    return item && !item->erased ? item : NULL;
}

bool store_get(const struct store *store, const char *key, struct bytes *value)
{
    const struct item *item = find(store, key);
    *value = item ? item->value : NO_BYTES;
    return item;
}

struct bytes store_bytes(const struct store *store, const char *key)
{
    const struct item *item = find(store, key);
    return item ? item->value : NO_BYTES;
}

bool store_has(const struct store *store, const char *key)
{
    return find(store, key);
}

bool store_read(const struct store *store, const char *key, void *to, size_t len)
{
    const struct bytes value = store_bytes(store, key);
    memset(to, 0, len);
    if (value.len == len)
        bytes_copy(to, value);
    return value.len == len;
}

bool store_text(const struct store *store, const char *key, char *text, size_t size)
{
    struct bytes value;
    const bool fits = store_get(store, key, &value) && value.len < size;
    if (fits)
        bytes_copy(text, value);
    text[fits ? value.len : 0] = '\0';
    return fits;
}

bool store_holds_text(const struct store *store, const char *key, const char *text)
{
    return bytes_equal(store_bytes(store, key), bytes_of_text(text));
}

uint64_t store_number(const struct store *store, const char *key, uint64_t if_absent)
{
    struct bytes value;
    return store_get(store, key, &value) && value.len <= sizeof(uint64_t)
               ? load_uint(value.data, value.len)
               : if_absent;
}

const struct item *store_next(const struct store *store, const char *prefix, const char *after)
{
    for (;;) {
        const struct item *item = items_after(&store->own, after);
        const struct item *shared = store->shared ? items_after(store->shared, after) : NULL;
        if (!item || (shared && strcmp(shared->key, item->key) < 0))
            item = shared;
        if (!item || strncmp(item->key, prefix, strlen(prefix)) != 0)
            return NULL;
        if (item != shared)
            note_own_read(store);
        if (!item->erased)
            return item;
        after = item->key;
    }
}

static bool reserve_undo(struct store *store)
{
    if (store->undo_count < store->undo_capacity)
        return true;
    const size_t capacity = 2 * store->undo_capacity + 8;
    struct store_undo *undo = reallocarray(store->undo, capacity, sizeof *undo);
    if (undo) {
        store->undo = undo;
        store->undo_capacity = capacity;
    }
    return undo;
}

static void change(struct store *store, const char *key, struct bytes value, bool erased)
{
    if (item_equal(find(store, key), &(struct item){key, value, erased}))
        return;
    struct item *item =
        reserve_undo(store) && items_reserve(&store->own) ? item_new(key, value, erased) : NULL;
    if (item)
        store->undo[store->undo_count++] =
            (struct store_undo){item->key, items_swap(&store->own, key, item)};
    else
        store->out_of_memory = true;
}

void store_put(struct store *store, const char *key, struct bytes value)
{
    change(store, key, value, false);
}

void store_put_parts(struct store *store, const char *key, struct parts value)
{
    size_t len = 0;
    for (size_t i = 0; i < value.count; i++)
        len += value.part[i].len;
    struct byte_writer out = writer_at(store_borrow(store, len), len);
    if (out.data) {
        write_parts(&out, value);
        store_put(store, key, written(&out));
    }
    store_give_back(out.data, len);
}

void store_put_text(struct store *store, const char *key, const char *text)
{
    store_put(store, key, bytes_of_text(text));
}

void store_put_number(struct store *store, const char *key, uint64_t number)
{
    uint8_t bytes[sizeof number];
    size_t zeros = 0;
    store_uint(bytes, number, sizeof bytes);
    while (zeros < sizeof bytes && bytes[zeros] == 0)
        zeros++;
    store_put(store, key, bytes_at(bytes + zeros, sizeof bytes - zeros));
}

void store_erase(struct store *store, const char *key)
{
    change(store, key, NO_BYTES, true);
}

uint8_t *store_borrow(struct store *store, size_t len)
{
    uint8_t *room = malloc(len ? len : 1);
    store->out_of_memory |= !room;
    return room;
}

void store_give_back(uint8_t *room, size_t len)
{
    if (room)
        secret_wipe(room, len);
    free(room);
}

const struct item *store_changed(const struct store *store, size_t index)
{
    return index < store->undo_count ? items_find(&store->own, store->undo[index].key) : NULL;
}

void store_rollback(struct store *store)
{
    while (store->undo_count > 0) {
        const struct store_undo *undo = &store->undo[--store->undo_count];
        item_free(items_swap(&store->own, undo->key, undo->old));
    }
    store->out_of_memory = false;
}

/* An erased item is kept only while it hides a shared one. */
static void drop_if_idle(struct store *store, const char *key)
{
    const struct item *item = items_find(&store->own, key);
    if (item->key == key && item->erased && !(store->shared && items_find(store->shared, key)))
        item_free(items_swap(&store->own, key, NULL));
}

static bool save(const struct store *store, struct error *error)
{
    const struct store_backend *backend = &store->backend;
    if (store->out_of_memory)
        return fail_no_memory(error);
    return store->undo_count == 0 || !backend->save ||
           backend->save(backend->context, store, error);
}

bool store_commit(struct store *store, struct error *error)
{
    if (!save(store, error)) {
        store_rollback(store);
        return false;
    }
    for (size_t i = 0; i < store->undo_count; i++) {
        drop_if_idle(store, store->undo[i].key);
        item_free(store->undo[i].old);
    }
    store->undo_count = 0;
    return true;
}

void store_clear(struct store *store)
{
    store_rollback(store);
    items_clear(&store->own);
    free(store->undo);
    *store = (struct store){.shared = store->shared, .backend = store->backend};
}

bool store_flatten(const struct store *store, struct items *all)
{
    for (const struct item *item = store_next(store, "", ""); item;
         item = store_next(store, "", item->key))
        if (!items_put(all, item->key, item->value, false))
            return false;
    return true;
}
