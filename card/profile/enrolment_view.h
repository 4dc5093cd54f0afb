/*
 * What a network is shown of the cards that it enrols: the settings of the card as a whole, secrets
 * included, but for those that no network needs.
 *
 * The cards of a batch differ in few items. A setting that was read from shared items alone is the
 * same on the next card, if that has the same keys among its own, and so is not read again.
 */
#pragma once

#include "apdu/base/pairs.h"
#include "card/store/store.h"

/* Starts as {0}. */
struct enrolment_view {
    struct pairs settings; /* of the last card; the first `fixed` are those that need no reading */
    size_t fixed;
    const struct setting_name **varying; /* the names of the others, up to a NULL */
    const struct items *shared;
    struct items own_keys;
};

/* Makes `settings` those of this card. After an error, only clearing may follow. */
bool enrolment_view_update(struct enrolment_view *view, const struct store *card,
                           struct error *error);
void enrolment_view_clear(struct enrolment_view *view);
