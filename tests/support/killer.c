#include "support/killer.h"

#include "support/check.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    DELAY_MAX_NS = 1500 * 1000,
    WHOLE_STEPS_MAX = 3,
};

struct killer killer_new(uint64_t seed)
{
    void *shared =
        mmap(NULL, sizeof(uint64_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    assert_true(shared != MAP_FAILED);
    return (struct killer){seed, shared};
}

void killer_free(struct killer *killer)
{
    munmap((void *)killer->done, sizeof *killer->done);
}

/* The kernel's timer hits the child wherever it is, however busy the machine keeps its parent. */
static void kill_self_after(long nanoseconds)
{
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
    assert_int_equal(timer_create(CLOCK_MONOTONIC, &event, &timer), 0);
    assert_int_equal(
        timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = nanoseconds}, NULL), 0);
}

/* Stage 0 is the opening of the files, and each later one a step. */
static _Noreturn void work_until_killed(struct killer *killer, const struct work *work,
                                        size_t fatal_stage, long delay)
{
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    signal(SIGSEGV, SIG_DFL);
    for (size_t stage = 0;; stage++) {
        if (stage == fatal_stage)
            kill_self_after(delay);
        if (stage == 0) {
            work->open(work->context);
            continue;
        }
        work->step(work->context, *killer->done + 1);
        *killer->done += 1;
    }
}

void killer_run(struct killer *killer, const struct work *work)
{
    const size_t fatal_stage = random_below(&killer->seed, 2 + WHOLE_STEPS_MAX);
    const long delay = 1 + (long)random_below(&killer->seed, DELAY_MAX_NS);
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0)
        work_until_killed(killer, work, fatal_stage, delay);
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}
