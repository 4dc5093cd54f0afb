/* TARGET: the card that a command talks to. */
#pragma once

#include "cli/watch.h"

/* --card, --reader, --nfc and --sync. A subcommand lists watch_options beside them. */
extern const struct option target_options[];

struct target {
    struct link *link;
    struct watch *watch;
};

/* Opens the one target that the options name, with the watch on its link. */
bool target_open(const struct arguments *arguments, struct target *target, struct error *error);
/* Takes whether the work was done, and returns it, or false if a capture was not written whole. */
bool target_close(struct target *target, bool done, struct error *error);
