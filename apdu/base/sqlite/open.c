/* Opens, makes and closes files. */
#include "apdu/base/sqlite/checksum.h"
#include "apdu/base/sqlite/file_uri.h"
#include "apdu/base/sqlite/internal.h"
#include "apdu/base/sqlite/new_file.h"
#include "apdu/base/sqlite/vfs.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    /* No value of ours comes near this, so a longer one means a damaged file. */
    VALUE_MAX = 1 << 20,
};

void database_close(struct database *database)
{
    if (!database)
        return;
    database_disconnect(database);
    if (database->new_file)
        new_file_end(database->new_file);
    free(database->new_file);
    free(database->path);
    free(database);
}

static struct database *allocate(const char *path, const struct database_format *format,
                                 struct error *error)
{
    struct database *database = calloc(1, sizeof *database);
    if (database && (database->path = strdup(path))) {
        database->format = format;
        return database;
    }
    free(database);
    error_no_memory(error);
    return NULL;
}

/* Hands the database over if all went well. */
static struct database *opened(struct database *database, bool ready)
{
    if (!ready)
        database_close(database);
    return ready ? database : NULL;
}

static int open_handle(struct database *database, const char *file)
{
    char uri[FILE_URI_SIZE] = ":memory:";
    if (file)
        file_uri(file, uri);
    if (database->unwritable == SQLITE_FULL)
        file_uri_spare_disk(uri);
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_URI;
    return sqlite3_open_v2(uri, &database->handle, flags, vfs_name());
}

static int configure(sqlite3 *handle)
{
    sqlite3_busy_timeout(handle, LOCK_WAIT_MS);
    sqlite3_limit(handle, SQLITE_LIMIT_LENGTH, VALUE_MAX);
    /* A file from elsewhere brings data, not code. */
    sqlite3_db_config(handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    return checksum_define(handle);
}

/* Without a `file`, the database is in memory. */
static bool connect_to(struct database *database, const char *file, struct error *error)
{
    if (file && file_is_read_only(file))
        database->unwritable = SQLITE_READONLY;
    return database_succeeded(database, open_handle(database, file), error) &&
           database_succeeded(database, configure(database->handle), error);
}

static int copy_pages(sqlite3 *to, sqlite3 *from)
{
    sqlite3_backup *backup = sqlite3_backup_init(to, "main", from, "main");
    if (!backup)
        return sqlite3_errcode(to);
    const int status = sqlite3_backup_step(backup, -1);
    sqlite3_backup_finish(backup);
    return status == SQLITE_DONE ? SQLITE_OK : status;
}

/* Under an empty name, SQLite keeps what outgrows its cache in an unlinked file of mode 0600. */
static bool switch_to_copy(struct database *database, struct error *error)
{
    const char *name = database->unwritable == SQLITE_FULL ? ":memory:" : "";
    sqlite3 *copy;
    int status = sqlite3_open_v2(name, &copy, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL);
    if (status == SQLITE_OK)
        status = configure(copy);
    if (status == SQLITE_OK)
        status = copy_pages(copy, database->handle);
    database_disconnect(database);
    database->handle = copy;
    return database_succeeded(database, status, error);
}

bool database_detach(struct database *database, struct error *error)
{
    if (!switch_to_copy(database, error))
        return false;
    database->unwritable = SQLITE_OK;
    return true;
}

static bool migrate_copy(struct database *database, struct error *error)
{
    const int unwritable = database->unwritable;
    if (!switch_to_copy(database, error))
        return false;
    database->unwritable = SQLITE_OK;
    const bool migrated = database_migrate(database, error);
    database->unwritable = unwritable;
    return migrated;
}

static bool bring_up_to_date(struct database *database, struct error *error)
{
    bool pending;
    if (!database_find_pending(database, &pending, error))
        return false;
    if (!pending)
        return true;
    if (database->is_shared_with_older) {
        database->unwritable = SQLITE_LOCKED;
        return true;
    }
    const uint32_t version = database->version;
    struct error attempt;
    if (database_migrate(database, &attempt))
        return true;
    if (attempt.code != CODE_READ_ONLY && attempt.code != CODE_DISK_FULL) {
        *error = attempt;
        return false;
    }
    database->version = version;
    if (!database->unwritable)
        database->unwritable = attempt.code == CODE_DISK_FULL ? SQLITE_FULL : SQLITE_READONLY;
    return database->format->reads_older || migrate_copy(database, error);
}

static bool examine_file(struct database *database, struct error *error)
{
    const char *path = database->path;
    struct stat status;
    if (stat(path, &status) != 0 || faccessat(AT_FDCWD, path, R_OK, AT_EACCESS) != 0)
        return fail_errno(error, "%s", path);
    if (!S_ISREG(status.st_mode))
        return fail(error, ERROR_INPUT, "%s is not a regular file", path);
    if (status.st_nlink > 1)
        database->unwritable = STATUS_HARD_LINKED;
    return file_check_path_length(path, error);
}

/*
 * A log is reused at about 4 MiB. One that has outgrown that, as under a long reader, is cut back.
 * A private copy refuses writes as its file would, so that none is lost in silence.
 */
static bool set_rules(struct database *database, struct error *error)
{
    database_start_checkpoints(database);
    return database_execute(database,
                            database->unwritable ? "PRAGMA query_only = ON"
                                                 : "PRAGMA journal_size_limit = 5242880",
                            error) &&
           database_set_sync(database, false, error);
}

static bool open_file(struct database *database, struct error *error)
{
    return connect_to(database, database->path, error) && database_check_header(database, error) &&
           bring_up_to_date(database, error) && set_rules(database, error);
}

/* Even a reader needs room for the index of the log. Without any, it keeps one in memory. */
static bool reopen_if_disk_is_full(struct database *database, struct error *error)
{
    const int cause = sqlite3_system_errno(database->handle);
    if (cause != ENOSPC && cause != EDQUOT)
        return false;
    database_disconnect(database);
    database->unwritable = SQLITE_FULL;
    return open_file(database, &(struct error){0}) ||
           database_succeeded(database, database->unwritable, error);
}

static struct database *open_existing(struct database *database, struct error *error)
{
    return opened(database,
                  database && examine_file(database, error) &&
                      (open_file(database, error) || reopen_if_disk_is_full(database, error)));
}

struct database *database_open(const char *path, const struct database_format *format,
                               struct error *error)
{
    return open_existing(allocate(path, format, error), error);
}

struct database *database_open_unmigrated(const char *path, const struct database_format *format,
                                          struct error *error)
{
    struct database *database = allocate(path, format, error);
    if (database)
        database->is_shared_with_older = true;
    return open_existing(database, error);
}

struct database *database_open_memory(const struct database_format *format, struct error *error)
{
    struct database *database = allocate("memory", format, error);
    return opened(database, database && connect_to(database, NULL, error) &&
                                database_migrate(database, error));
}

static bool begin_new_file(struct database *database, struct error *error)
{
    struct new_file *file = malloc(sizeof *file);
    if (file ? new_file_begin(file, database->path, error) : fail_no_memory(error))
        database->new_file = file;
    else
        free(file);
    return database->new_file;
}

struct database *database_create(const char *path, const struct database_format *format,
                                 struct error *error)
{
    /* A file that nobody sees yet needs no journal on disk. */
    static const char unseen[] = "PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF";
    struct database *database = allocate(path, format, error);
    return opened(database, database && begin_new_file(database, error) &&
                                connect_to(database, database->new_file->temporary, error) &&
                                (!format->has_small_pages ||
                                 database_execute(database, "PRAGMA page_size = 1024", error)) &&
                                database_execute(database, unseen, error) &&
                                database_begin(database, error) &&
                                database_migrate(database, error));
}

bool database_seal(struct database *database, struct error *error)
{
    if (!database->handle)
        return true;
    if (!database_end(database, true, error) ||
        !database_execute(database, "PRAGMA journal_mode = WAL", error))
        return false;
    database_disconnect(database);
    return new_file_seal(database->new_file, database->path, error);
}

bool database_publish(struct database *database, struct error *error)
{
    const bool was_sealed = !database->handle;
    database->new_file->kept = was_sealed;
    return database_seal(database, error) &&
           new_file_publish(database->new_file, database->path, error);
}
