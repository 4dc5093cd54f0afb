/* The network file: what the operator knows of its cards. Several processes may use one at once. */
#pragma once

#include "apdu/base/pairs.h"
#include "apdu/base/sqlite/checksum.h"
#include "card/crypto/secret.h"

enum {
    ENROLMENT_RANDOM_LEN = 1024,
};

/* What stores would otherwise fetch again for each card. It lasts while more cards follow. */
struct enrolment_memo {
    void *hlr; /* a struct vlr, or NULL */
    size_t hlr_size;
    bool is_batch;
    uint8_t random[ENROLMENT_RANDOM_LEN]; /* drawn ahead in a batch; the first `random_left` are
                                             unused */
    size_t random_left;
};

/* Protocols keep their own tables in `database`, and group their changes with
 * database_begin() and database_end(). */
struct network {
    struct database *database;
    const struct entropy *entropy; /* the system's, unless a test sets another */
    /* Hears of a change that was made though it may not be meant. May be NULL. */
    void (*warn)(void *context, const char *text);
    struct enrolment_memo memo;
};

bool network_open(const char *path, struct network *network, struct error *error);
bool network_open_memory(struct network *network, struct error *error);
/* As database_create(): the file appears through database_publish(). */
bool network_create(const char *path, struct network *network, struct error *error);
/* The network may be closed already, or all zeros. */
void network_close(struct network *network);

bool network_random(struct network *network, uint8_t *out, size_t len, struct error *error);
/* The error for a failed call of card/crypto or network/crypto. */
#define fail_crypto(error) fail(error, ERROR_ENVIRONMENT, "the cryptographic library failed")

/*
 * Enrols a card with every protocol store, in the caller's transaction. `settings` are the
 * card's; `provision` gets those to put on it. `cards_to_follow` counts those that come next, with
 * rising IMSIs.
 */
bool network_enrol(struct network *network, const struct pairs *settings, uint64_t cards_to_follow,
                   struct pairs *provision, struct error *error);
/* The same for a card that none follows, as an issuer's `enrol` whose context is the network. */
bool network_enrol_one(void *network, const struct pairs *settings, struct pairs *provision,
                       struct error *error);

/*
 * Deletes a subscriber, even a damaged one, from every table that has a column `imsi`. A pseudonym
 * serves as `identity` too. An unknown one is ERROR_REFUSED.
 */
bool network_remove(struct network *network, const char *identity, struct error *error);
