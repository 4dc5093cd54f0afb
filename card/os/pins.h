/* The card's secret codes (TS 102 221 9.5), which all applications share. */
#pragma once

#include "apdu/pin.h"
#include "card/os/application.h"

enum {
    PIN_TRIES = 3,
    PUK_TRIES = 10,
};

/* A code and its counter, by the names of their items, which are those of their settings. */
struct code {
    const char *value;
    const char *tries;
    uint8_t tries_max;
};

struct pin {
    uint8_t reference; /* enum key_reference */
    struct code code;
    struct code puk;     /* no names: it cannot be unblocked */
    const char *enabled; /* NULL: it cannot be disabled */
};

/* NULL for a key that the card lacks. */
const struct pin *pin_find(uint8_t reference);
/* A key as the one member of a set; 0 for a key that the card lacks. */
unsigned pin_bit(uint8_t reference);
bool pin_is_enabled(const struct store *store, const struct pin *pin);
uint8_t code_tries_left(const struct store *store, const struct code *code);

/* The set of keys that are disabled, or verified and not blocked since. */
unsigned pins_satisfied(const struct exchange *exchange);
bool pin1_is_satisfied(const struct exchange *exchange);
/* The value of the PIN status template of a directory, 9.5.2. */
void pins_write_status(const struct store *store, const struct file *directory,
                       struct byte_writer *out);
