/* What a card is known by. */
#pragma once

#include "apdu/bcd.h"
#include "card/store/store.h"

enum {
    ICCID_MAX_DIGITS = 20,
    ICCID_SIZE = ICCID_MAX_DIGITS + 1, /* as a string */
};

/* What people put between the digits of a number. */
#define DIGIT_GROUPING " -()"

/* Each is empty if its file holds none. */
struct card_identity {
    char imsi[IMSI_SIZE]; /* the permanent one */
    char iccid[ICCID_SIZE];
};

void identity_read(const struct store *store, struct card_identity *identity);
/* Whether an item is one of those that it is read from. */
bool identity_depends_on(const char *key);
