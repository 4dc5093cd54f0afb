/* The card on which one set is tried: a fresh one in memory, or somebody else's. */
#pragma once

#include "apdu/sw.h"
#include "card/crypto/secret.h"
#include "conform/vector_set.h"
#include "terminal/link.h"

enum {
    TRIAL_SETTINGS_MAX = 144,
};

/* Starts as zeros, but for the first two members. */
struct trial {
    struct link *foreign;          /* NULL: cards are made in memory */
    struct link_observer observer; /* of those */
    char *settings[TRIAL_SETTINGS_MAX + 1];
    size_t setting_count;
    bool setting_lost;
    struct bytes random;
    struct entropy entropy;
    struct card *card;
    struct link *link;
};

/* These gather KEY=VALUE settings for the next card. Empty hex sets nothing. */
PRINTF_LIKE(2, 3) void trial_set(struct trial *trial, const char *format, ...);
void trial_set_hex(struct trial *trial, const char *key, struct bytes value);

/*
 * Puts a demo card with those settings at `trial->link`, in place of any earlier one. It draws
 * `random` as its first random bytes.
 */
bool trial_insert(struct trial *trial, struct bytes random, struct error *error);
void trial_end(struct trial *trial);

/* Sends a command, which fails the set unless it ends in 9000. `answer` may be NULL. */
bool trial_command(struct trial *trial, const struct apdu *command, struct bytes *answer,
                   struct error *error);
bool trial_select_usim(struct trial *trial, struct error *error);
