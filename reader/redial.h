/* The pauses between attempts to reach a reader: short at first, then longer. */
#pragma once

#include <event2/event.h>
#include <stdbool.h>

struct redial {
    struct event *timer;
    int pause_ms; /* set it to 0 after a success */
};

void redial_later(struct redial *redial);
/* Whether a reader that was only starting would have been reached by now. */
bool redial_is_overdue(const struct redial *redial);
