/* vuicc auth --all: every card of a bank, in memory that does not grow with it. */
#include "cli/commands/auth/auth.h"

#include "apdu/base/clock.h"
#include "card/bank_cursor.h"
#include "cli/commands/auth/latencies.h"
#include "cli/progress.h"
#include "cli/results.h"

#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>

enum {
    FAILURES_LISTED_MAX = 1000,
    JOBS_MAX = 256,
};

/* What the jobs share. All from `cards` on is guarded by the mutex. */
struct tally {
    const char *bank;
    struct tracing *tracing;
    struct observer observer;
    pthread_mutex_t mutex;
    struct bank_cursor *cards;
    struct progress progress;
    uint64_t passed, failed;
    json_t *failures; /* with --json */
    struct latencies latencies;
    struct error stop; /* what has ended the whole run, if anything has */
};

/* A thread that takes one card after another, with its own connection to the home network. */
struct job {
    struct tally *tally;
    struct auth auth;
    pthread_t thread;
};

struct attempt {
    struct verdict verdict;
    uint64_t nanoseconds; /* 0 if the procedure did not run */
};

static void count_failure(struct tally *tally, const char *imsi, char *reason)
{
    if (tally->failed++ >= FAILURES_LISTED_MAX)
        return;
    make_printable(reason);
    progress_end(&tally->progress);
    if (tally->failures)
        json_array_append_new(tally->failures,
                              json_pack("{ss ss}", "imsi", imsi, "reason", reason));
    else
        printf("%s: %s\n", imsi, reason);
}

static void count(struct tally *tally, const char *imsi, struct attempt *attempt)
{
    pthread_mutex_lock(&tally->mutex);
    if (attempt->nanoseconds)
        latencies_add(&tally->latencies, attempt->nanoseconds);
    if (attempt->verdict.ok)
        tally->passed++;
    else
        count_failure(tally, imsi, attempt->verdict.reason);
    progress_update(&tally->progress, 0, 0, tally->passed + tally->failed);
    pthread_mutex_unlock(&tally->mutex);
}

static void stop_all(struct tally *tally, const struct error *error)
{
    pthread_mutex_lock(&tally->mutex);
    if (tally->stop.kind == ERROR_NONE)
        tally->stop = *error;
    pthread_mutex_unlock(&tally->mutex);
}

static bool next_card(struct tally *tally, struct bank_entry *card)
{
    pthread_mutex_lock(&tally->mutex);
    const bool found = tally->stop.kind == ERROR_NONE &&
                       bank_cursor_next(tally->cards, card, &tally->stop) && card->id;
    pthread_mutex_unlock(&tally->mutex);
    return found;
}

/* A card may be damaged, or in use. A full or read-only disk would fail all the others too. */
static bool concerns_one_card(const struct error *error)
{
    return error->kind != ERROR_ENVIRONMENT || error->code == CODE_IN_USE;
}

static bool play(struct job *job, struct link *link, struct attempt *attempt, struct error *error)
{
    struct run run;
    link_observe(link, job->tally->observer);
    const uint64_t start = now_ns();
    const bool played = auth_run(&job->auth, link, job->tally->tracing, &run, error);
    if (played)
        *attempt = (struct attempt){wire_verdict(run.wire), now_ns() - start};
    run_close(&run);
    return played;
}

/* False if the error is not of this card alone. */
static bool authenticate(struct job *job, const char *imsi, struct error *error)
{
    char name[PATH_MAX + 1 + IMSI_SIZE];
    snprintf(name, sizeof name, "%s:%s", job->tally->bank, imsi);
    struct attempt attempt = {0};
    struct link *link = auth_open_card(&job->auth, name, error);
    if (!link && !concerns_one_card(error))
        return false;
    const bool played = link && play(job, link, &attempt, error);
    link_close(link);
    if (link && !played && error->kind != ERROR_REFUSED && error->code != CODE_DAMAGED)
        return false;
    if (!played)
        snprintf(attempt.verdict.reason, sizeof attempt.verdict.reason, "%s", error->text);
    count(job->tally, imsi, &attempt);
    return true;
}

static void *work(void *context)
{
    struct job *job = context;
    struct error error;
    for (struct bank_entry card; next_card(job->tally, &card);)
        if (!authenticate(job, card.identity.imsi, &error))
            stop_all(job->tally, &error);
    return NULL;
}

/* The first job runs in the caller's thread. */
static void run_jobs(struct job *jobs, size_t count)
{
    size_t started = 1;
    while (started < count &&
           pthread_create(&jobs[started].thread, NULL, work, &jobs[started]) == 0)
        started++;
    if (started < count) {
        struct error error;
        error_set(&error, ERROR_ENVIRONMENT, "only %zu jobs could be started", started);
        stop_all(jobs->tally, &error);
    }
    work(jobs);
    while (--started > 0)
        pthread_join(jobs[started].thread, NULL);
}

/* The first job borrows the connection that `auth` has. The clock starts once all have theirs. */
static bool run_all(struct tally *tally, const struct auth *auth, size_t count, double *seconds,
                    struct error *error)
{
    struct job *jobs = calloc(count, sizeof *jobs);
    if (!jobs)
        return fail_no_memory(error);
    jobs[0] = (struct job){tally, .auth = *auth};
    bool ready = true;
    for (size_t i = 1; ready && i < count; i++) {
        jobs[i] = jobs[0];
        ready = auth_connect(&jobs[i].auth, &tally->stop);
    }
    const uint64_t start = now_ns();
    if (ready)
        run_jobs(jobs, count);
    *seconds = (double)(now_ns() - start) / NS_PER_SECOND;
    for (size_t i = 1; i < count; i++)
        auth_disconnect(&jobs[i].auth);
    free(jobs);
    *error = tally->stop;
    return error->kind == ERROR_NONE;
}

static bool sum_up(const struct tally *tally, const struct auth *auth, double seconds,
                   struct error *error)
{
    const bool is_timed = option_given(auth->arguments, "jobs");
    const double rate = (double)(tally->passed + tally->failed) / seconds,
                 median = latencies_percentile(&tally->latencies, 50),
                 p99 = latencies_percentile(&tally->latencies, 99);
    *error = (struct error){.kind = ERROR_REFUSED};
    if (!tally->failures) {
        printf("%" PRIu64 " passed, %" PRIu64 " failed\n", tally->passed, tally->failed);
        if (is_timed)
            printf("rate %.1f a second, median %.3f ms, p99 %.3f ms\n", rate, median, p99);
        return tally->failed == 0;
    }
    json_t *object = json_pack("{ss sb sI sI sO}", "procedure", auth->procedure->name, "ok",
                               tally->failed == 0, "passed", (json_int_t)tally->passed, "failed",
                               (json_int_t)tally->failed, "failures", tally->failures);
    if (is_timed)
        json_object_update_new(object, json_pack("{sf sf sf sf}", "seconds", seconds, "rate", rate,
                                                 "median_ms", median, "p99_ms", p99));
    return result_print_json(object, error) && tally->failed == 0;
}

static bool read_options(const struct arguments *arguments, uint64_t *jobs, struct error *error)
{
    if (!option_given(arguments, "card") || option_given(arguments, "reader") ||
        option_given(arguments, "nfc"))
        return fail(error, ERROR_INPUT, "--all takes its cards from --card FILE alone");
    if (!option_number(arguments, "jobs", 1, JOBS_MAX, jobs, error))
        return false;
    static const char *const sequential[] = {"trace", "pcap", "seed", "filter"};
    for (size_t i = 0; *jobs > 1 && i < COUNT_OF(sequential); i++)
        if (option_given(arguments, sequential[i]))
            return fail(error, ERROR_INPUT, "--%s takes one card at a time; drop --jobs",
                        sequential[i]);
    return true;
}

bool auth_all(struct auth *auth, struct error *error)
{
    const struct arguments *arguments = auth->arguments;
    struct tally tally = {.mutex = PTHREAD_MUTEX_INITIALIZER};
    uint64_t jobs = 1;
    double seconds = 0;
    if (!read_options(arguments, &jobs, error))
        return false;
    if (option_given(arguments, "json") && !(tally.failures = json_array()))
        return fail_no_memory(error);

    tally.tracing = tracing_open(arguments, error);
    tally.progress = progress_start();
    bool ok = tally.tracing && tracing_observer(tally.tracing, NULL, &tally.observer, error) &&
              (tally.cards = bank_cursor_open(option_value(arguments, "card"), error));
    if (ok) {
        tally.bank = bank_cursor_path(tally.cards);
        ok = run_all(&tally, auth, jobs, &seconds, error);
    }
    progress_end(&tally.progress);
    if (ok && tally.passed + tally.failed == 0)
        ok = fail_code(error, CODE_NOT_FOUND, "%s holds no card", tally.bank);
    ok = ok && sum_up(&tally, auth, seconds, error);
    bank_cursor_close(tally.cards);
    json_decref(tally.failures);
    return tracing_close(tally.tracing, ok, error);
}
