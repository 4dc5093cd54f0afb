/* Which sequence numbers are fresh: TS 33.102 annex C. */
#pragma once

#include "card/crypto/aka.h"
#include "card/store/store.h"

enum {
    SQN_SLOTS = 1 << AKA_IND_BITS,
};

/* Each application has an array of its own. */
enum sqn_owner {
    SQN_OF_USIM,
    SQN_OF_ISIM
};

/* The last SQN accepted with each IND. */
void sqn_slots(const struct store *store, enum sqn_owner owner, uint64_t slots[SQN_SLOTS]);
uint64_t sqn_highest(const struct store *store, enum sqn_owner owner);
/* Judges by the settings sqn-check and sqn-delta, and records a fresh one. */
bool sqn_accept(struct store *store, enum sqn_owner owner, uint64_t sqn);
/* Puts every slot of every array there. */
void sqn_reset(struct store *store, uint64_t sqn);
