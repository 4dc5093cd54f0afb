#include "cli/installed.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>

static bool locate(const char *directory, const char *name, char path[PATH_MAX],
                   struct error *error)
{
    char program[PATH_MAX];
    char expected[2 * PATH_MAX];
    if (!realpath("/proc/self/exe", program))
        return fail(error, ERROR_ENVIRONMENT, "cannot find this program; is /proc mounted?");
    snprintf(expected, sizeof expected, "%s/%s/vuicc/%s", dirname(program), directory, name);
    return realpath(expected, path) ||
           fail(error, ERROR_ENVIRONMENT, "%s is missing; install vuicc again", expected);
}

bool installed_library(const char *name, char path[PATH_MAX], struct error *error)
{
    return locate(BIN_TO_LIB, name, path, error);
}

bool installed_data(const char *name, char path[PATH_MAX], struct error *error)
{
    return locate(BIN_TO_DATA, name, path, error);
}
