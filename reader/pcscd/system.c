#include "reader/pcscd/system.h"

#include "reader/pcscd/message.h"
#include "reader/unix_socket.h"

#include <errno.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define COPY_DIRECTORY "/usr/local/lib/vuicc"
#define DRIVER_COPY COPY_DIRECTORY "/" DRIVER_FILE
/* All that reader.conf takes in a path. */
#define PLAIN_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-._@"

enum {
    LINE_SIZE = PATH_MAX + 64,
};

static bool is_libpath(const char *line)
{
    return strncmp(line + strspn(line, " \t"), "LIBPATH", strlen("LIBPATH")) == 0;
}

static bool names_driver(const char *path)
{
    char line[LINE_SIZE];
    bool named = false;
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    while (!named && fgets(line, sizeof line, file))
        named = is_libpath(line) && strstr(line, DRIVER_FILE);
    fclose(file);
    return named;
}

bool system_pcscd_has_driver(void)
{
    int fd = unix_connect(SYSTEM_DRIVER_SOCKET, SOCK_SEQPACKET);
    bool found = fd >= 0 || errno == EACCES;
    close_descriptor(&fd);

    glob_t entries;
    if (!found && glob(SYSTEM_READER_DIRECTORY "/*", 0, NULL, &entries) == 0) {
        for (size_t i = 0; i < entries.gl_pathc && !found; i++)
            found = names_driver(entries.gl_pathv[i]);
        globfree(&entries);
    }
    return found;
}

/* Copies a file as it is, or with `libpath` as the value of its LIBPATH. */
static void copy_content(FILE *from, FILE *to, const char *libpath)
{
    char part[LINE_SIZE];
    if (!libpath) {
        for (size_t len; (len = fread(part, 1, sizeof part, from));)
            fwrite(part, 1, len, to);
        return;
    }
    while (fgets(part, sizeof part, from)) {
        if (is_libpath(part))
            fprintf(to, "LIBPATH      %s\n", libpath);
        else
            fputs(part, to);
    }
}

/* Replaces the target at once, since pcscd may be using it. `draft` is a name that pcscd skips. */
static bool install_file(const char *source, const char *draft, const char *target,
                         const char *libpath, struct error *error)
{
    FILE *from = fopen(source, "re");
    if (!from)
        return fail_errno(error, "%s", source);
    FILE *to = fopen(draft, "we");
    bool done = to != NULL;
    if (to) {
        copy_content(from, to, libpath);
        done = !ferror(from) && !ferror(to) && fchmod(fileno(to), 0644) == 0;
        done = fclose(to) == 0 && done && rename(draft, target) == 0;
    }
    if (!done) {
        error_set_errno(error, "cannot write %s", target);
        unlink(draft);
    }
    fclose(from);
    return done;
}

static bool make_directory(const char *path, struct error *error)
{
    return (mkdir(path, 0755) == 0 ? chmod(path, 0755) == 0 : errno == EEXIST) ||
           fail_errno(error, "cannot make %s", path);
}

bool system_pcscd_register(const char *model, const char *driver, struct error *error)
{
    if (strncmp(driver, "/usr/", strlen("/usr/")) != 0 ||
        driver[strspn(driver, PLAIN_CHARACTERS)]) {
        if (!make_directory(COPY_DIRECTORY, error) ||
            !install_file(driver, COPY_DIRECTORY "/.new", DRIVER_COPY, NULL, error))
            return false;
        driver = DRIVER_COPY;
    }
    return make_directory(SYSTEM_READER_DIRECTORY, error) &&
           install_file(names_driver(SYSTEM_READER_ENTRY) ? SYSTEM_READER_ENTRY : model,
                        SYSTEM_READER_DIRECTORY "/.vuicc", SYSTEM_READER_ENTRY, driver, error);
}
