/* The table of protocol families. Pseudonyms come early, since other identities follow them. */
#include "network/home/family.h"

extern const struct family subscriber_family __attribute__((weak));
extern const struct family pmsi_family __attribute__((weak));
extern const struct family cdma_family __attribute__((weak));
extern const struct family vlr_family;
extern const struct family chain_family __attribute__((weak));
extern const struct family pkaka_family __attribute__((weak));
extern const struct family eps_family __attribute__((weak));
extern const struct family fiveg_family __attribute__((weak));

static const struct family *const families[] = {
    &subscriber_family, &pmsi_family,  &cdma_family, &vlr_family,
    &chain_family,      &pkaka_family, &eps_family,  &fiveg_family,
};

const struct family *family_at(size_t index)
{
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (families[i] && index-- == 0)
            return families[i];
    return NULL;
}
