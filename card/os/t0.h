/* The T=0 layer (TS 102 221 7.3.1): it alone knows Le, 61xx, 6Cxx and 9Fxx. */
#pragma once

#include "card/os/application.h"

/* SW_OK if Lc and Le suit such a command. */
uint16_t t0_check_lengths(const struct apdu *apdu, const struct command *command);
/* How many bytes the terminal asks for. No Le counts as 256, as it does in a TPDU. */
size_t t0_wanted(const struct apdu *apdu);

/*
 * Cuts the answer of a completed command to what is sent now, keeps the rest for GET RESPONSE, and
 * returns the status word to send. That is an error if the terminal must ask again.
 */
uint16_t t0_deliver(struct exchange *exchange, const struct command *command, uint16_t sw);
/* Any command but GET RESPONSE does this. */
void t0_drop_pending(struct store *memory);
