/* The card server: one event loop that holds cards, each behind a front that never blocks. */
#pragma once

#include "reader/seat.h"

#include <event2/event.h>

struct server;

/* Where a card is to be reached. What `address` means is up to the front. */
struct place {
    const struct front *front;
    const char *address;
    unsigned rank; /* how many cards came to this address before */
};

/* A way to reach a card. */
struct front {
    /* Returns the front's state. `seat` and the address outlive it. */
    void *(*open)(struct server *server, const struct seat *seat, const struct place *place,
                  struct error *error);
    void (*close)(void *state);
    bool takes_many; /* one address has room for further cards */
};

extern const struct front pcscd_front; /* the driver's socket; NULL for the system pcscd's */
extern const struct front vpcd_front;  /* HOST:PORT; further cards take the following ports */
extern const struct front modem_front; /* the link to make to a pseudo-terminal */
extern const struct front pn532_front; /* likewise */
extern const struct front nfc_front;   /* a libnfc connection string */

struct server *server_new(struct error *error);
/* Closes the fronts and the cards. Takes NULL. */
void server_free(struct server *server);

/* Takes over the seat's card, even on failure. */
bool server_add(struct server *server, const struct seat *seat, const struct place *place,
                struct error *error);

/* Serves until server_stop(), or until server_fail(), which makes them false. */
bool server_run(struct server *server, struct error *error);
/* The same, but returns as soon as every card can be reached. */
bool server_run_until_ready(struct server *server, struct error *error);

/* For fronts, and for others that wait in the same loop. */
struct event_base *server_events(struct server *server);
void server_stop(struct server *server);
void server_fail(struct server *server, const struct error *error);
/* A front says so once, when its card can first be reached. */
void server_card_ready(struct server *server);
/* event_free() that takes NULL, and leaves NULL. */
void forget_event(struct event **event);
