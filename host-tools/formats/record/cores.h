/* The habits of cores, where names and syntax do not settle what a value means. */
#pragma once

#include "card/crypto/aka.h"
#include "formats/record/record.h"

#include <jansson.h>

enum {
    SQN_STEP = 1 << AKA_IND_BITS, /* one SEQ, TS 33.102 C.1.1 */
};

struct core {
    const char *name;
    const char *signature; /* a name that tells its records from others; NULL if any will do */
    unsigned syntaxes;
    enum base sqn_base;
    bool sqn_is_next;    /* its SQN is the next to send, where a card's is the highest accepted */
    bool algo_is_for_2g; /* a number there picks a COMP128, beside Milenage */
    bool keeps_fields;   /* its own go with the card, for an export in the format of this name */
};

extern const struct core srsepc_core, open5gs_core, ueransim_core, osmo_hlr_core;
/* The index is the scheme's number in TS 33.501 C.1. */
extern const char *const numbered_suci_schemes[4];

/* NULL if the subscriber shows no core's habits. */
const struct core *core_of(const struct record *record, size_t subscriber);
/* The fields that a card has kept for this core, as a new object. NULL if they are damaged. */
json_t *core_fields_of(const struct pairs *card, const struct core *core, struct error *error);
/* The SQN that such a core must hold for its first challenge to be fresh. */
bool core_next_sqn(const struct pairs *card, uint64_t *sqn, struct error *error);
