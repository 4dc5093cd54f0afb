/* The steps from a record to its cards, in their order. */
#pragma once

#include "formats/record/record.h"

/* Turns each list of variables that has an IMSI into the mapping that it stands for. */
bool record_map_environments(struct record *record, struct error *error);
/* Gives each value its meaning, by its name or by the user's map. */
bool record_name_fields(struct record *record, struct error *error);
/* Marks the mappings that each stand for one subscriber. */
void record_find_subscribers(struct record *record);
/* A record without a subscriber may have texts that are files, each to be read in its own format.
 */
bool record_embeds_files(const struct record *record);
bool record_read_embedded(struct record *record, struct error *error);
/* Puts a value into the import, in the form that its setting takes. `core` may be NULL. */
bool record_put(const struct record *record, const struct node *node, const struct core *core,
                struct error *error);
/* Reports what a subscriber has and no card gets, and keeps it if `core` is one to export to. */
bool record_note_rest(struct record *record, size_t subscriber, const struct core *core,
                      struct error *error);
