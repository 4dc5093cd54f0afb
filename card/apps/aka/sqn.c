#include "card/apps/aka/sqn.h"

#include "card/crypto/aka.h"

/* An array has an item only once it is used; until then each slot is at START. */
static const char START[] = "sqn";
static const char *const arrays[] = {[SQN_OF_USIM] = "usim/sqn", [SQN_OF_ISIM] = "isim/sqn"};

void sqn_slots(const struct store *store, enum sqn_owner owner, uint64_t slots[SQN_SLOTS])
{
    struct byte_reader in = reader_of(store_bytes(store, arrays[owner]));
    const bool used = in.rest.len == SQN_SLOTS * AKA_SQN_LEN;
    const uint64_t start = used ? 0 : store_number(store, START, 0) & AKA_SQN_MAX;
    for (size_t i = 0; i < SQN_SLOTS; i++)
        slots[i] = used ? read_uint(&in, AKA_SQN_LEN) : start;
}

static uint64_t highest_of(const uint64_t slots[SQN_SLOTS])
{
    uint64_t highest = 0;
    for (size_t i = 0; i < SQN_SLOTS; i++)
        highest = slots[i] > highest ? slots[i] : highest;
    return highest;
}

uint64_t sqn_highest(const struct store *store, enum sqn_owner owner)
{
    uint64_t slots[SQN_SLOTS];
    sqn_slots(store, owner, slots);
    return highest_of(slots);
}

static bool is_fresh(const struct store *store, const uint64_t slots[SQN_SLOTS], uint64_t sqn)
{
    const uint64_t highest = highest_of(slots);
    const uint64_t delta = store_number(store, "sqn-delta", AKA_SQN_MAX) & AKA_SQN_MAX;
    if (store_holds_text(store, "sqn-check", "off"))
        return true;
    if (store_holds_text(store, "sqn-check", "window"))
        return sqn > highest && sqn <= highest + delta;
    /* C.2.1 and C.2.2 */
    const uint64_t seq = sqn >> AKA_IND_BITS;
    return seq <= (highest >> AKA_IND_BITS) + delta && seq > slots[sqn % SQN_SLOTS] >> AKA_IND_BITS;
}

bool sqn_accept(struct store *store, enum sqn_owner owner, uint64_t sqn)
{
    uint64_t slots[SQN_SLOTS];
    sqn_slots(store, owner, slots);
    if (!is_fresh(store, slots, sqn))
        return false;
    if (sqn > slots[sqn % SQN_SLOTS])
        slots[sqn % SQN_SLOTS] = sqn;

    uint8_t array[SQN_SLOTS * AKA_SQN_LEN];
    for (size_t i = 0; i < SQN_SLOTS; i++)
        store_uint(array + i * AKA_SQN_LEN, slots[i], AKA_SQN_LEN);
    store_put(store, arrays[owner], BYTES_OF(array));
    return true;
}

void sqn_reset(struct store *store, uint64_t sqn)
{
    store_put_number(store, START, sqn);
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        store_erase(store, arrays[i]);
}
