/* Work in a child process, which SIGKILL ends at a random moment. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Shared with the child. The work is to open its files, and then to take numbered steps. */
struct killer {
    uint64_t seed;
    volatile uint64_t done; /* the last step that ended; the next may have been under way */
    volatile int64_t open_ns, step_ns; /* what each took the last time */
};

struct work {
    void (*open)(void *context);
    void (*step)(void *context, uint64_t number);
    void *context;
    bool single_step; /* the child takes no second one; the first child ends it, to time it */
};

/* How often to kill: `usual` times, a third of that under sanitizers, ten times with MANY_KILLS. */
size_t kill_count(size_t usual);

struct killer *killer_new(uint64_t seed);
void killer_free(struct killer *killer);
/* Goes on from `done`. The caller holds no database open, since that must not cross a fork. */
void killer_run(struct killer *killer, const struct work *work);
