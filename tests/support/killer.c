#include "support/killer.h"

#include "support/check.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    NS_A_SECOND = 1000 * 1000 * 1000,
    FIRST_GUESS_NS = 1000 * 1000,
    FATAL_STAGES = 4,
};

/*
 * AddressSanitizer holds back 256 MB of freed memory, whose page tables each fork() would copy.
 * A child lives for a few steps only, so much less will do.
 */
const char *__asan_default_options(void); /* NOLINT(bugprone-reserved-identifier) */
__attribute__((visibility("default"))) const char *__asan_default_options(void)
{
    return "quarantine_size_mb=16";
}

size_t kill_count(size_t usual)
{
    if (getenv("MANY_KILLS"))
        return 10 * usual;
#ifdef __SANITIZE_ADDRESS__
    return (usual + 2) / 3;
#else
    return usual;
#endif
}

struct killer *killer_new(uint64_t seed)
{
    struct killer *killer =
        mmap(NULL, sizeof *killer, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    assert_true(killer != MAP_FAILED);
    *killer = (struct killer){seed, 0, FIRST_GUESS_NS, FIRST_GUESS_NS};
    return killer;
}

void killer_free(struct killer *killer)
{
    munmap(killer, sizeof *killer);
}

/* Processor time, which the load of the machine does not stretch. */
static int64_t time_used(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (int64_t)now.tv_sec * NS_A_SECOND + now.tv_nsec;
}

/* The kernel's timer hits the child wherever it is, however busy the machine keeps its parent. */
static void kill_self_within(struct killer *killer, int64_t limit_ns)
{
    const long delay = 1 + (long)random_below(&killer->seed, (size_t)limit_ns + 1);
    const struct itimerspec when = {.it_value = {delay / NS_A_SECOND, delay % NS_A_SECOND}};
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
    timer_t timer;
    assert_int_equal(timer_create(CLOCK_MONOTONIC, &event, &timer), 0);
    assert_int_equal(timer_settime(timer, 0, &when, NULL), 0);
}

/* Stage 0 is the opening, and each later one a step. */
static _Noreturn void work_until_killed(struct killer *killer, const struct work *work)
{
    const size_t fatal_stage =
        work->single_step ? 1 + (killer->done == 0) : random_below(&killer->seed, FATAL_STAGES);
    /* A failure must end the child, and not return to cmocka's list of tests. */
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    signal(SIGSEGV, SIG_DFL);
    for (size_t stage = 0;; stage++) {
        volatile int64_t *duration = stage == 0 ? &killer->open_ns : &killer->step_ns;
        if (stage == fatal_stage)
            kill_self_within(killer, *duration);
        if (stage > 1 && work->single_step)
            raise(SIGKILL);
        const int64_t start = time_used();
        if (stage == 0) {
            work->open(work->context);
        } else {
            work->step(work->context, killer->done + 1);
            killer->done += 1;
        }
        *duration = time_used() - start;
    }
}

void killer_run(struct killer *killer, const struct work *work)
{
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0)
        work_until_killed(killer, work);
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}
