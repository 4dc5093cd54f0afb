#include "card/apps/usim/pseudonym.h"

#include "card/apps/usim/usim.h"
#include "card/crypto/pmsi.h"

bool pseudonyms_are_on(const struct store *store)
{
    return store_has(store, ITEM_PERMANENT_IMSI);
}

static bool read_identity(const struct store *store, const char *item, char imsi[IMSI_SIZE])
{
    return store_text(store, item, imsi, IMSI_SIZE) && is_imsi(imsi);
}

bool permanent_imsi(const struct store *store, char imsi[IMSI_SIZE])
{
    return pseudonyms_are_on(store) ? read_identity(store, ITEM_PERMANENT_IMSI, imsi)
                                    : usim_shown_imsi(store, imsi);
}

uint16_t pseudonym_receive(struct store *store, const struct challenge *accepted)
{
    if (!pseudonyms_are_on(store))
        return SW_OK;
    const struct bytes kappa = store_bytes(store, "pmsi-key");
    struct pmsi_content content;
    char imsi[IMSI_SIZE], next[IMSI_SIZE];
    if (kappa.len != PMSI_KEY_LEN || !permanent_imsi(store, imsi) ||
        !pmsi_recover(kappa.data, accepted->rand, &content))
        return SW_TECHNICAL_PROBLEM;
    if (content.sqn != accepted->sqn ||
        !pmsi_with_msin(imsi, usim_mnc_length(store), content.msin, next))
        return SW_INCORRECT_MAC;
    /* A vector that comes late may carry a pseudonym which the network has retired. */
    if (accepted->highest)
        store_put_text(store, ITEM_NEXT_PSEUDONYM, next);
    return SW_OK;
}

void pseudonym_advance(struct store *store)
{
    char next[IMSI_SIZE];
    if (read_identity(store, ITEM_NEXT_PSEUDONYM, next))
        usim_show_imsi(store, next);
    store_erase(store, ITEM_NEXT_PSEUDONYM);
}
