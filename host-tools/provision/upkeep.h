/* Keeping banks and networks in step as cards come and go. Each function does all or nothing. */
#pragma once

#include "apdu/base/pairs.h"
#include "provision/listener.h"

struct network;

struct enrolled {
    uint64_t added, known; /* the second were there already, with the same keys */
    uint64_t moved;        /* those of the first that another network had enrolled */
};

/*
 * Enrols a card, or every card of a bank, in a network file that is made if need be. Only the cards
 * that are added change, and only those must not be powered.
 */
bool enrol_stored_cards(const char *name, const char *network,
                        const struct provision_listener *listener, struct enrolled *enrolled,
                        struct error *error);

/* `name` is FILE or FILE:IMSI. With a `network`, which may be NULL, its subscriber goes too. */
bool remove_stored_card(const char *name, const char *network, struct error *error);

/* Visits what the network knows of each subscriber, as a card's settings, ordered by IMSI. */
bool network_list(struct network *network, bool secrets,
                  bool (*visit)(void *context, const struct pairs *settings, struct error *error),
                  void *context, struct error *error);
