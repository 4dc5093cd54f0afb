#include "card/apps/aka/sqn.h"

#include "card/apps/aka/key_files.h"
#include "card/apps/aka/keys.h"
#include "card/apps/applications.h"
#include "card/os/directory_items.h"

#include <string.h>

/* The application's own item of a setting, or else the card's. */
static bool get_setting(const struct store *store, struct path owner, const char *name,
                        struct bytes *value)
{
    char key[STORE_KEY_SIZE];
    return store_get(store, directory_item(owner, name, key), value) ||
           store_get(store, name, value);
}

static uint64_t number_of(const struct store *store, struct path owner, const char *name,
                          uint64_t if_absent)
{
    struct bytes value;
    const bool found = get_setting(store, owner, name, &value) && value.len <= AKA_SQN_LEN;
    return found ? load_uint(value.data, value.len) : if_absent;
}

/* An array has an item only once it is used; until then each slot is at the setting `sqn`. */
static void load_from_items(const struct store *store, struct path owner, struct sqn_state *state)
{
    char key[STORE_KEY_SIZE];
    struct bytes check;
    *state = (struct sqn_state){
        .ind_bits = AKA_IND_BITS,
        .delta = number_of(store, owner, "sqn-delta", NO_SQN_LIMIT),
        .age_limit = number_of(store, owner, "sqn-age-limit", NO_SQN_LIMIT),
    };
    get_setting(store, owner, "sqn-check", &check);
    for (enum sqn_check each = 0; sqn_check_names[each]; each++)
        if (bytes_equal(check, bytes_of_text(sqn_check_names[each])))
            state->check = each;

    const struct bytes array = store_bytes(store, directory_item(owner, ITEM_SQN_ARRAY, key));
    const bool used = array.len == SQN_SLOTS * AKA_SQN_LEN;
    const uint64_t start = used ? 0 : number_of(store, owner, "sqn", 0);
    for (size_t i = 0; i < SQN_SLOTS; i++)
        state->slots[i] = used ? load_uint(array.data + i * AKA_SQN_LEN, AKA_SQN_LEN) : start;
}

void sqn_load(const struct store *store, struct path application, struct sqn_state *state)
{
    const struct key_files *files = key_files_of(store);
    const struct path owner = application_linked_by(store, application, ITEM_SQN_FROM);
    const bool is_in_file = files && files->load_sqn(store, owner, state);
    if (!is_in_file)
        load_from_items(store, owner, state);
    state->owner = owner;
    state->is_in_file = is_in_file;
}

void sqn_save(struct store *store, const struct sqn_state *state)
{
    char key[STORE_KEY_SIZE];
    uint8_t array[SQN_SLOTS * AKA_SQN_LEN];
    if (state->is_in_file) {
        key_files_of(store)->save_sqn(store, state->owner, state);
        return;
    }
    for (size_t i = 0; i < SQN_SLOTS; i++)
        store_uint(array + i * AKA_SQN_LEN, state->slots[i], AKA_SQN_LEN);
    store_put(store, directory_item(state->owner, ITEM_SQN_ARRAY, key), BYTES_OF(array));
}

uint64_t sqn_highest(const struct sqn_state *state)
{
    uint64_t highest = 0;
    for (size_t i = 0; i < SQN_SLOTS; i++)
        highest = state->slots[i] > highest ? state->slots[i] : highest;
    return highest;
}

static bool is_fresh(const struct sqn_state *state, uint64_t in_slot, uint64_t sqn)
{
    const uint64_t highest = sqn_highest(state);
    if (state->check == SQN_CHECK_OFF || state->accepts_next)
        return true;
    if (state->check == SQN_CHECK_WINDOW)
        return sqn > highest && sqn <= highest + state->delta;
    /* C.2.1 and C.2.2 */
    const uint64_t seq = sqn >> state->ind_bits, highest_seq = highest >> state->ind_bits;
    return seq > in_slot >> state->ind_bits && seq <= highest_seq + state->delta &&
           seq + state->age_limit > highest_seq;
}

bool sqn_accept(struct sqn_state *state, uint64_t sqn)
{
    uint64_t *slot = &state->slots[sqn % (1U << state->ind_bits) % SQN_SLOTS];
    if (!is_fresh(state, *slot, sqn))
        return false;
    if (sqn > *slot)
        *slot = sqn;
    state->accepts_next = false;
    return true;
}

bool sqn_array_at(const struct store *store, size_t index, struct sqn_array *array)
{
    for (struct path path = NO_PATH; keys_next_application(store, &path);) {
        if (!application_of_directory(store, path)->has_sqn || index-- > 0)
            continue;
        struct sqn_state state;
        sqn_load(store, path, &state);
        application_name(store, path, array->application, sizeof array->application);
        memcpy(array->slots, state.slots, sizeof array->slots);
        return true;
    }
    return false;
}
