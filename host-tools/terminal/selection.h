/*
 * What a logical channel has selected, as an onlooker can tell from its commands (TS 102 221 8.4).
 * Masking rests on this, so in any doubt a path is unknown rather than guessed.
 */
#pragma once

#include "terminal/fcp.h"
#include "terminal/paths.h"

/* TS 102 221 table 11.1 and 11.2 */
enum select_parameter {
    SELECT_P1_FID = 0x00,
    SELECT_P1_CHILD = 0x01,
    SELECT_P1_PARENT = 0x03,
    SELECT_P1_AID = 0x04,
    SELECT_P1_PATH_FROM_MF = 0x08,
    SELECT_P1_PATH_FROM_DF = 0x09,
    SELECT_P2_FCP = 0x04,
    SELECT_P2_TERMINATION = 0x40,
};

/* All zeros: nothing is known. */
struct selection {
    struct path application, directory;
    struct path file; /* the current EF, or else the directory */
};

/* What is selected if the card carries this SELECT out. */
struct selection selection_after(const struct selection *before, const struct apdu *select);
/* The answer to SELECT settles what its command left open. */
void selection_confirm(struct selection *selection, const struct fcp *fcp);
