#include "reader/redial.h"

enum {
    FIRST_PAUSE_MS = 10,
    LONGEST_PAUSE_MS = 320,
};

void redial_later(struct redial *redial)
{
    if (redial->pause_ms < LONGEST_PAUSE_MS)
        redial->pause_ms = redial->pause_ms ? 2 * redial->pause_ms : FIRST_PAUSE_MS;
    evtimer_add(redial->timer, &(struct timeval){.tv_usec = redial->pause_ms * 1000});
}

bool redial_is_overdue(const struct redial *redial)
{
    return redial->pause_ms >= LONGEST_PAUSE_MS;
}
