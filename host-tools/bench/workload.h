/* The things that are measured: our own work, and the yardsticks that it is held against. */
#pragma once

#include "apdu/bcd.h"
#include "bench/samples.h"
#include "card/crypto/aka.h"
#include "terminal/link/link.h"

struct workload;

struct bench {
    const char *program; /* vuicc */
    const char *driver;  /* the library of exec --direct is found from it */
    unsigned rounds;
    const struct workload *other_milenage; /* NULL, or one that the product may not link */
};

struct workload {
    const char *name;
    /* One round, in a process and an empty current directory of its own. */
    bool (*run)(const struct bench *bench, struct samples *samples, struct error *error);
};

extern const struct workload select_through_pcscd, authenticate_through_pcscd, vpcd_yardstick;
extern const struct workload authenticate_in_process, sqlite_yardstick;
extern const struct workload milenage_vectors;
extern const struct workload exec_true, pcscd_yardstick;
extern const struct workload select_direct, authenticate_direct, many_readers, few_readers;
/* These record bytes. */
extern const struct workload card_in_bank, card_in_memory;

bool workload_run_round(const struct workload *workload, const struct bench *bench,
                        struct samples *samples, struct error *error);

/* What several workloads share. */

#define BENCH_CARD "bench.card"

enum {
    VECTORS_PER_SAMPLE = 64, /* one alone would be lost in the time that the clock takes */
};

/* Makes BENCH_CARD, with cards of known keys, whose IMSIs are those of bench_imsi(). */
bool bench_make_cards(unsigned count, struct error *error);
void bench_imsi(unsigned index, char imsi[IMSI_SIZE]);
/* These time SELECT of the MF, and fresh challenges with their GET RESPONSE, on such a card. */
bool bench_select(struct link *link, struct samples *samples, struct error *error);
bool bench_authenticate_and_fetch(struct link *link, struct samples *samples, struct error *error);
/* Selects the USIM, and sends the card its first challenge. */
bool bench_authenticate_once(struct link *link, struct error *error);

/* Does `work` in a child of fork(). */
bool bench_run_apart(bool (*work)(void *context, struct error *error), void *context,
                     struct error *error);
