/* The table of protocol families. Pseudonyms come early, since other identities follow them. */
#include "network/home/family.h"

extern const struct family subscriber_family, pmsi_family, cdma_family, vlr_family, chain_family,
    pkaka_family, eps_family, fiveg_family;

static const struct family *const families[] = {
    &subscriber_family, &pmsi_family,  &cdma_family, &vlr_family,
    &chain_family,      &pkaka_family, &eps_family,  &fiveg_family,
};

const struct family *family_at(size_t index)
{
    return index < COUNT_OF(families) ? families[index] : NULL;
}
