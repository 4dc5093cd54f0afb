#include "card/profile/part.h"

#include "card/profile/tree.h"

const struct profile_part sim_part = {.directories = sim_directories};

const struct profile_part *const profile_parts[] = {
    &identity_part, &pmsi_part,  &aka_part,   &pins_part, &suci_part, &isim_part,
    &ruim_part,     &chain_part, &pkaka_part, &uicc_part, &sim_part,  NULL,
};
