/* Turns a status of SQLite into an error. */
#include "apdu/base/sqlite/internal.h"

#include <errno.h>
#include <string.h>

void database_damaged(const struct database *database, const char *how, struct error *error)
{
    error_set_code(error, CODE_DAMAGED, "%s: the %s is damaged (%s)", database->path,
                   database->format->name, how);
}

static void refuse_log(const struct database *database, struct error *error)
{
    error_set_code(error, CODE_DAMAGED,
                   "%s: the log beside this %s was written for another state of it; if you have "
                   "restored a backup, delete the file whose name ends in -wal; if not, keep its "
                   "changes with sqlite3 FILE 'PRAGMA wal_checkpoint(TRUNCATE)'",
                   database->path, database->format->name);
}

static void refuse_hard_link(const struct database *database, struct error *error)
{
    error_set_code(error, CODE_READ_ONLY,
                   "%s has another name (a hard link), under which changes would get lost; remove "
                   "that name, or use a copy or a symbolic link",
                   database->path);
}

static void describe_status(const struct database *database, int status, struct error *error)
{
    const int cause = sqlite3_system_errno(database->handle);
    switch (status & 0xFF) {
    case SQLITE_ERROR: /* our SQL does not fit its tables */
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
    case SQLITE_TOOBIG:
    case SQLITE_MISMATCH:
    case SQLITE_CONSTRAINT:
        database_damaged(database,
                         sqlite3_errcode(database->handle) == SQLITE_ERROR
                             ? sqlite3_errmsg(database->handle)
                             : sqlite3_errstr(status),
                         error);
        break;
    case SQLITE_READONLY:
        error_set_code(error, CODE_READ_ONLY, "%s: the file and its directory must be writable",
                       database->path);
        break;
    case SQLITE_BUSY:
        error_set_code(error, CODE_LOCKED,
                       "%s is locked by another process, such as a long import; try again after it",
                       database->path);
        break;
    case SQLITE_LOCKED:
        error_set_code(error, CODE_IN_USE, "%s is in use by an older vuicc; stop that first",
                       database->path);
        break;
    case SQLITE_FULL:
        error_set_code(error, CODE_DISK_FULL, "%s: the disk is full", database->path);
        break;
    case SQLITE_IOERR:
    case SQLITE_CANTOPEN:
        error_set(error, ERROR_ENVIRONMENT, "%s: %s%s%s", database->path, sqlite3_errstr(status),
                  cause ? ": " : "", cause ? strerror(cause) : "");
        if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG)
            error->code = CODE_DISK_FULL;
        break;
    case SQLITE_NOMEM:
        error_set_code(error, CODE_NO_MEMORY, "%s: out of memory", database->path);
        break;
    default:
        error_set(error, ERROR_ENVIRONMENT, "%s: %s", database->path, sqlite3_errstr(status));
    }
}

void database_error(const struct database *database, int status, struct error *error)
{
    if ((status & 0xFF) == SQLITE_READONLY && database->unwritable)
        status = database->unwritable;
    if (status == STATUS_HARD_LINKED)
        refuse_hard_link(database, error);
    else if (status == SQLITE_IOERR &&
             sqlite3_extended_errcode(database->handle) == SQLITE_IOERR_DATA)
        refuse_log(database, error);
    else
        describe_status(database, status, error);
}

void database_damaged_column(const struct database *database, const char *column,
                             struct error *error)
{
    error_set_code(error, CODE_DAMAGED, "%s: the %s is damaged (%s has the wrong type or length)",
                   database->path, database->format->name, column);
}

bool database_succeeded(const struct database *database, int status, struct error *error)
{
    if (status != SQLITE_OK)
        database_error(database, status, error);
    return status == SQLITE_OK;
}
