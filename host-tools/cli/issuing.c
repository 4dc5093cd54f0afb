#include "cli/issuing.h"

#include "cli/enrol.h"
#include "cli/given.h"

#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

const struct option issuing_options[] = {
    {"network", "NET", "enrol the cards in this network file, making it if need be", false},
    {0},
};

static const char *locate(const char *path, struct stat *directory)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    if (stat(dirname(copy), directory) != 0)
        *directory = (struct stat){0};
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

/* Neither need exist yet. */
static bool names_same_file(const char *a, const char *b)
{
    struct stat of_a, of_b;
    return strcmp(locate(a, &of_a), locate(b, &of_b)) == 0 && of_a.st_dev == of_b.st_dev &&
           of_a.st_ino == of_b.st_ino;
}

bool issuing_begin(struct issuing *issuing, const struct arguments *arguments, const char *path,
                   uint64_t count, struct error *error)
{
    const char *network = option_value(arguments, "network");
    *issuing = (struct issuing){.progress = progress_start(), .issuer = {.warn = given_warn}};
    if (network && names_same_file(network, path))
        return fail(error, ERROR_INPUT, "the cards and the network need a file each");
    if (!(issuing->writer = bank_create(path, &issuing->issuer, error)))
        return false;
    if (!network)
        return true;
    issuing->issuer.enrol = enrolment_add;
    return (issuing->issuer.context = enrolment_open(network, count, error));
}

/*
 * The cards are on the disk, under their hidden name, before the network commits. So all that can
 * fail has been tried by then, and only a rename is left between the two.
 */
bool issuing_end(struct issuing *issuing, bool keep, struct error *error)
{
    struct enrolment *enrolment = issuing->issuer.context;
    progress_end(&issuing->progress);
    if (!keep || !bank_seal(issuing->writer, error))
        enrolment_abandon(enrolment);
    else if (enrolment_commit(enrolment, error))
        return bank_finish(issuing->writer, error);
    bank_abandon(issuing->writer);
    return false;
}
