/* The subscription concealed identifier: TS 31.102 4.4.11.8 and 7.5, TS 33.501 6.12.2. */
#pragma once

#include "apdu/usim.h"
#include "card/crypto/ecies.h"
#include "card/os/application.h"

/* The first scheme of EF_SUCI_Calc_Info that the card knows, with its home network key. */
struct suci_info {
    enum suci_scheme scheme;
    uint8_t key_id;
    uint8_t key[ECIES_PUBLIC_MAX];
    size_t key_len; /* 0: none */
};

void suci_info_load(const struct store *store, struct suci_info *info);
/* False if the card has no such file, or too small a one. */
bool suci_info_save(struct store *store, const struct suci_info *info);

/* The answer to GET IDENTITY. Returns its status word. */
uint16_t suci_answer(struct byte_writer *out, const struct store *store,
                     const struct entropy *entropy);
