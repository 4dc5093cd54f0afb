/* The card OS: bytes in, bytes out. It does no I/O, and has no globals. */
#pragma once

#include "card/os/application.h"

/* Set the first three; the rest starts as zero. Then reset it. */
struct os {
    const struct application *const *applications; /* ends with NULL */
    struct store *store;
    const struct entropy *entropy;

    struct store memory;
    struct session session;
    struct session checkpoint;   /* what a refused command goes back to */
    struct error *storage_error; /* of the last command, if it could not be stored */
};

void os_reset(struct os *os);
void os_free(struct os *os);
/* Returns the length of the response. */
size_t os_transmit(struct os *os, struct bytes command, uint8_t response[APDU_RESPONSE_MAX]);
