/* Work in a child process, which SIGKILL ends at a random moment. */
#pragma once

#include <stdint.h>

/* The work is a run of numbered steps. The one after `done` may have been under way. */
struct killer {
    uint64_t seed;
    volatile uint64_t *done; /* the last step that was acknowledged; shared with the child */
};

struct work {
    void (*open)(void *context);
    void (*step)(void *context, uint64_t number);
    void *context;
};

struct killer killer_new(uint64_t seed);
void killer_free(struct killer *killer);
/* Goes on from `*done`. The caller holds no database open, since that must not cross a fork. */
void killer_run(struct killer *killer, const struct work *work);
