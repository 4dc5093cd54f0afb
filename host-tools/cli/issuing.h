/* Making a card file and, with --network, its other side: what `new` and `import` share. */
#pragma once

#include "card/bank.h"
#include "cli/arguments.h"
#include "cli/progress.h"

/* --network */
extern const struct option issuing_options[];

/* Cards go to bank_add() on `writer`. It must not move once it has begun. */
struct issuing {
    struct bank_writer *writer;
    struct progress progress;
    struct issuer issuer;
};

/* `count` is that of enrolment_open(). Call issuing_end() whatever the result. */
bool issuing_begin(struct issuing *issuing, const struct arguments *arguments, const char *path,
                   uint64_t count, struct error *error);
/* Keeps all the cards, if `keep`, or none. True only if it kept them. */
bool issuing_end(struct issuing *issuing, bool keep, struct error *error);
