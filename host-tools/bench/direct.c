/* A PC/SC client with the library of 'exec --direct'. The program links pcsc-lite's, so it is
 * loaded. */
#include "bench/workload.h"
#include "reader/direct/table.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>
#include <winscard.h>

enum {
    FEW_READERS = 1000,
    MANY_READERS = 10000,
    DESCRIPTORS_MAX = 1024,
};

static struct {
    __typeof__(SCardEstablishContext) *establish;
    __typeof__(SCardListReaders) *list;
    __typeof__(SCardConnect) *connect;
    __typeof__(SCardTransmit) *transmit;
} api;

static bool load_library(const struct bench *bench, struct error *error)
{
    char path[PATH_MAX];
    const int len = (int)(strrchr(bench->driver, '/') - bench->driver);
    snprintf(path, sizeof path, "%.*s/" DIRECT_LIBRARY_FILE, len, bench->driver);
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (library && (api.establish = dlsym(library, "SCardEstablishContext")) &&
        (api.list = dlsym(library, "SCardListReaders")) &&
        (api.connect = dlsym(library, "SCardConnect")) &&
        (api.transmit = dlsym(library, "SCardTransmit")))
        return true;
    return fail(error, ERROR_ENVIRONMENT, "%s", dlerror());
}

/* Makes the cards and their readers, in the current directory. */
static bool prepare(const struct bench *bench, unsigned count, struct error *error)
{
    struct direct_draft draft = {0};
    bool done = bench_make_cards(count, error) && direct_draft_add_file(&draft, BENCH_CARD, error);
    for (unsigned i = 0; done && i < count; i++)
        done = direct_draft_add_card(&draft, i + 1, error);
    done = done && direct_draft_write(&draft, ".", error);
    direct_draft_clear(&draft);
    setenv(DIRECT_VARIABLE, ".", 1);
    return done && load_library(bench, error);
}

static bool check(LONG result, struct error *error)
{
    return result == SCARD_S_SUCCESS ||
           fail(error, ERROR_ENVIRONMENT, "%s", pcsc_stringify_error(result));
}

static bool connect_all(SCARDHANDLE *cards, size_t count, struct error *error)
{
    SCARDCONTEXT context;
    char *name = NULL;
    DWORD len = SCARD_AUTOALLOCATE, protocol;
    bool done = check(api.establish(SCARD_SCOPE_SYSTEM, NULL, NULL, &context), error) &&
                check(api.list(context, NULL, (char *)&name, &len), error);
    for (size_t i = 0; done && i < count; i++, name += strlen(name) + 1)
        done = check(
            api.connect(context, name, SCARD_SHARE_SHARED, SCARD_PROTOCOL_T0, &cards[i], &protocol),
            error);
    return done;
}

static bool transmit(void *context, struct bytes command, struct byte_writer *response,
                     struct error *error)
{
    const SCARDHANDLE *card = context;
    DWORD len = response->capacity - response->len;
    return check(api.transmit(*card, SCARD_PCI_T0, command.data, command.len, NULL,
                              response->data + response->len, &len),
                 error) &&
           write_space(response, len);
}

/* The handles end with the round's process. */
static void leave_open(void *context)
{
    (void)context;
}

/* The link speaks to whichever card `*card` is at the time. */
static struct link *link_to(SCARDHANDLE *card, struct error *error)
{
    static const struct link_transport transport = {.transmit = transmit, .close = leave_open};
    return link_new(&transport, card, &(struct atr){0}, error);
}

static bool with_one_card(const struct bench *bench,
                          bool (*work)(struct link *, struct samples *, struct error *),
                          struct samples *samples, struct error *error)
{
    SCARDHANDLE card;
    struct link *link =
        prepare(bench, 1, error) && connect_all(&card, 1, error) ? link_to(&card, error) : NULL;
    const bool done = link && work(link, samples, error);
    link_close(link);
    return done;
}

static bool run_select(const struct bench *bench, struct samples *samples, struct error *error)
{
    return with_one_card(bench, bench_select, samples, error);
}

static bool run_authenticate(const struct bench *bench, struct samples *samples,
                             struct error *error)
{
    return with_one_card(bench, bench_authenticate_and_fetch, samples, error);
}

struct client {
    unsigned readers;
    struct samples *samples;
};

static bool authenticate_all(void *context, struct error *error)
{
    static SCARDHANDLE cards[MANY_READERS];
    const struct client *client = context;
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = min_size(limit.rlim_cur, DESCRIPTORS_MAX);
    setrlimit(RLIMIT_NOFILE, &limit);

    SCARDHANDLE card;
    struct link *link = link_to(&card, error);
    sample_start(client->samples);
    bool done = link && connect_all(cards, client->readers, error);
    for (unsigned i = 0; done && i < client->readers; i++) {
        card = cards[i];
        done = bench_authenticate_once(link, error);
    }
    sample_end_without_warm_up(client->samples);
    link_close(link);
    return done;
}

/* A new client lists the readers of a new bank, connects to all, and authenticates each. */
static bool run_client(const struct bench *bench, struct client *client, struct error *error)
{
    if (mkdir("next", S_IRWXU) != 0 || chdir("next") != 0)
        return fail_errno(error, "cannot make a directory");
    return prepare(bench, client->readers, error) &&
           bench_run_apart(authenticate_all, client, error);
}

/* The sample is the mean over 10,000 readers in all, so that both sizes meet as much noise. */
static bool run_clients(const struct bench *bench, unsigned readers, struct samples *samples,
                        struct error *error)
{
    struct client client = {readers, samples_new(error)};
    bool done = client.samples;
    for (unsigned total = 0; done && total < MANY_READERS; total += readers)
        done = run_client(bench, &client, error);
    if (done)
        samples_record(samples, samples_summarise(client.samples).mean);
    samples_free(client.samples);
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    samples_note_memory(samples, (size_t)usage.ru_maxrss * 1024);
    return done;
}

static bool run_many(const struct bench *bench, struct samples *samples, struct error *error)
{
    return run_clients(bench, MANY_READERS, samples, error);
}

static bool run_few(const struct bench *bench, struct samples *samples, struct error *error)
{
    return run_clients(bench, FEW_READERS, samples, error);
}

const struct workload select_direct = {"SELECT, --direct", run_select};
const struct workload authenticate_direct = {"AUTHENTICATE, --direct", run_authenticate};
const struct workload many_readers = {"10,000 readers, --direct", run_many};
const struct workload few_readers = {"1,000 readers, --direct", run_few};
