/* A part of the card's profile: the files and settings of one subject. */
#pragma once

#include "card/profile/setting.h"

struct directory_row;

/* Any member may be NULL. */
struct profile_part {
    const char *title; /* of its settings, in the help */
    const struct directory_row *directories;
    const struct setting *settings;
    /* Runs straight after its own settings, for what the later parts must already see. */
    bool (*settle)(struct draft *draft, struct error *error);
    /*
     * Runs after the given settings of all parts are in place: makes the keys that are missing, and
     * brings up to date whatever follows from a setting. It may run twice on one draft.
     */
    bool (*derive)(struct draft *draft, struct error *error);
    /* Runs last, when a network has had its say: is anything still missing? */
    bool (*check)(const struct draft *draft, struct error *error);
};

/* In the order in which they are built and applied. Ends with NULL. */
extern const struct profile_part *const profile_parts[];

extern const struct profile_part identity_part, aka_part, pins_part, pmsi_part, suci_part,
    isim_part, ruim_part, chain_part, pkaka_part, sim_part, uicc_part;
