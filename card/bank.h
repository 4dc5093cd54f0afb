/* Making, listing, describing and changing the cards of a file. */
#pragma once

#include "card/card.h"
#include "card/settings.h"

struct open_bank;
struct store;

/* A card file in the making, which appears whole or not at all. Memory does not grow with it. */
struct bank_writer;

/* `issuer` may be NULL, and otherwise outlives the writer. */
struct bank_writer *bank_create(const char *path, const struct issuer *issuer, struct error *error);
/* What is not given has its default, and keys are random. After an error, abandon the writer. */
bool bank_add(struct bank_writer *writer, const struct pairs *settings, struct card_identity *made,
              struct error *error);
/* Writes all to the disk, so that bank_finish() has only a rename left. No card may follow. */
bool bank_seal(struct bank_writer *writer, struct error *error);
/* Both end the writer. Abandoning takes NULL. */
bool bank_finish(struct bank_writer *writer, struct error *error);
void bank_abandon(struct bank_writer *writer);

/* A card in memory, made as bank_add() makes one but on top of the demo card. */
struct card *card_make(const struct pairs *settings, const struct issuer *issuer,
                       const struct card_options *options, struct error *error);

/* Another card in the state of one that card_make() made, with the same source of randomness. */
struct card *card_copy(const struct card *card, struct error *error);

/* Visits the cards of a file in the order of their making, until `visit` is false. */
bool bank_list(const char *path,
               bool (*visit)(void *context, const struct card_identity *card, struct error *error),
               void *context, struct error *error);
/* Whether CARD names a whole file of several cards. */
bool bank_holds_several(const char *name);

/*
 * Until it is thawed, this process sees the file of CARD as it is now, and must not change it.
 * Thawing takes NULL.
 */
struct open_bank *bank_freeze(const char *name, struct error *error);
void bank_thaw(struct open_bank *bank);

/* Opens CARD to look at it, even while another process powers it. It stores nothing. */
struct card *card_inspect(const char *name, struct error *error);
/* The same with options: a copy in memory, whose changes last until it is closed. */
struct card *card_open_copy(const char *name, const struct card_options *options,
                            struct error *error);
/* For reading files and counters. */
const struct store *card_state(const struct card *card);
/* Appends the settings that have a value, in the order of their table. */
bool card_describe(const struct card *card, bool secrets, struct pairs *settings,
                   struct error *error);
/* Changes all of them or none, and resets the card unless only its faults are set. */
bool card_change(struct card *card, const struct pairs *settings, const struct issuer *issuer,
                 struct error *error);
bool card_change_resets(const struct pairs *settings);
