/* A card as a front sees it: whatever the front does to it is observed, and trouble is reported. */
#pragma once

#include "apdu/observer.h"
#include "card/card.h"

typedef PRINTF_LIKE(1, 2) void seat_printer(const char *format, ...);

/* Every function may be NULL. */
struct seat {
    struct card *card;
    const char *label;
    struct observer observer;
    seat_printer *note; /* where the card is, and what it waits for */
    seat_printer *warn; /* why a change could not be stored */
};

void seat_reset(const struct seat *seat);
/* Returns the part of `response` that was filled. */
struct bytes seat_transmit(const struct seat *seat, struct bytes command,
                           uint8_t response[APDU_RESPONSE_MAX]);
PRINTF_LIKE(2, 3) void seat_note(const struct seat *seat, const char *format, ...);
