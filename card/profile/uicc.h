/* The settings of the card as a whole. */
#pragma once

#include "apdu/atr.h"
#include "card/store/store.h"

/* False if the store holds no valid one. */
bool uicc_atr(const struct store *store, struct atr *atr);
