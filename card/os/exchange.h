/* A command in progress, and the session that it belongs to. */
#pragma once

#include "apdu/apdu.h"
#include "apdu/sw.h"
#include "card/command_traits.h"
#include "card/crypto/secret.h"
#include "card/fault.h"
#include "card/os/files.h"

/* TS 102 221 8.7: each logical channel has a selection of its own. */
struct channel {
    bool open;
    struct path df;
    struct path ef;   /* NO_PATH: none */
    struct path adf;  /* of the active application; NO_PATH: none */
    uint8_t record;   /* the record pointer; 0: not set */
    struct transfer { /* a data object that moves in blocks, 11.3 */
        uint8_t ins;  /* 0: none */
        uint32_t tag;
        uint16_t previous, next; /* where these blocks start */
    } transfer;
};

/* All that a reset forgets. It starts as zero, and session_reset() makes it ready. */
struct session {
    struct channel channels[CHANNEL_COUNT];
    struct channel checkpoint[CHANNEL_COUNT]; /* what a refused command goes back to */
    struct store memory;                      /* verified PINs, and the applications' registers */
    bool used;                                /* a command has come since the reset */
};

/* Keys by their references, as a set of key_bit(). */
typedef uint64_t key_set;

/* What the sender of a command may do without presenting a code. A terminal has none. */
struct rights {
    key_set keys;
    /* Files that it may not read, whatever their rules say. May be NULL. */
    bool (*is_hidden)(const struct store *store, struct path path);
};

struct application_type;
struct toolkit_application;

/* An application on a card: a type, and the directory of this instance of it. */
struct application {
    const struct application_type *type; /* NULL: none */
    struct path directory;
};

/* A card as its commands see it. Set the first four; the rest starts as zero. */
struct os {
    const struct application_type *const *types;      /* ends with NULL */
    const struct toolkit_application *const *toolkit; /* so does this */
    struct store *store;
    const struct entropy *entropy;
    struct error *storage_error;  /* of the last command, if it could not be stored */
    enum card_fault_action fault; /* that a rule asks of this command, until its handler takes it */
};

/*
 * Its handler changes what it likes, writes any answer and returns a status word. Unless that means
 * "completed", every change is undone and the answer dropped.
 */
struct exchange {
    struct os *os;
    struct session *session;
    struct rights rights;
    struct byte_writer answer;
    struct store *store;  /* lasts */
    struct store *memory; /* lasts until a reset; one for all channels */
    const struct entropy *entropy;

    /* These follow from the command. */
    struct apdu apdu;
    bool gsm; /* class A0. The status word is translated afterwards. */
    struct channel *channel;
    struct application application; /* the one whose directory the channel stands in */
    const struct command *command;
};

/* A table of these ends with a row of zeros. */
struct command {
    enum cla family;
    uint8_t ins;
    const char *name;
    unsigned traits; /* enum command_trait */
    uint16_t (*run)(struct exchange *exchange);
};

/* Frees what it holds, and opens the basic channel at the MF. */
void session_reset(struct session *session);

struct exchange exchange_begin(struct os *os, struct session *session, struct rights rights,
                               struct byte_writer answer);
/* Runs one command, and leaves its whole answer. It knows nothing of T=0, and commits nothing. */
uint16_t exchange_execute(struct exchange *exchange, struct bytes command);
/* Stores the changes so far, whatever comes after. If it is false, answer SW_MEMORY_PROBLEM. */
bool exchange_commit(struct exchange *exchange);
/* The same without the channels, which must not have changed yet. */
bool exchange_store(struct exchange *exchange);
/* Keeps all that the command changed, or nothing. Returns the status word to send. */
uint16_t exchange_end(struct exchange *exchange, uint16_t sw);

static inline uint8_t exchange_channel_number(const struct exchange *exchange)
{
    return (uint8_t)(exchange->channel - exchange->session->channels);
}

/* Whether the handler is to commit this fault now. */
static inline bool exchange_take_fault(struct exchange *exchange, enum card_fault_action action)
{
    const bool asked = exchange->os->fault == action;
    if (asked)
        exchange->os->fault = CARD_FAULT_NONE;
    return asked;
}

/* How many bytes the command asks for. No Le counts as 256, as it does in a TPDU. */
static inline size_t exchange_wanted(const struct exchange *exchange)
{
    return exchange->apdu.le ? exchange->apdu.le : APDU_SHORT_LE_MAX;
}

/* For data of another length than `right`, which class A0 names. */
static inline uint16_t wrong_length(const struct exchange *exchange, size_t right)
{
    return (uint16_t)(SW_WRONG_LENGTH | (exchange->gsm ? right : 0));
}
