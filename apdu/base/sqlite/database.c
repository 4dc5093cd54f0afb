/* Statements and transactions on an open file. */
#include "apdu/base/sqlite/internal.h"
#include "apdu/base/sqlite/query.h"

#include <stdlib.h>
#include <string.h>

static bool is_named(const char *name, const char *wanted)
{
    return name && strcmp(name, wanted) == 0;
}

static void find_checksums(struct statement *statement)
{
    sqlite3_stmt *prepared = statement->prepared;
    const int column = sqlite3_column_count(prepared) - 1;
    statement->takes_checksum = is_named(
        sqlite3_bind_parameter_name(prepared, sqlite3_bind_parameter_count(prepared)), ":checksum");
    statement->damaged_column =
        column >= 0 && is_named(sqlite3_column_name(prepared, column), "damaged") ? column : -1;
}

const struct statement *database_statement(struct database *database, const char *sql, int *status)
{
    *status = SQLITE_OK;
    for (const struct statement *known = database->statements; known; known = known->next)
        if (known->sql == sql && !sqlite3_stmt_busy(known->prepared))
            return known;

    struct statement *statement = malloc(sizeof *statement);
    *status = statement ? sqlite3_prepare_v3(database->handle, sql, -1, SQLITE_PREPARE_PERSISTENT,
                                             &statement->prepared, NULL)
                        : SQLITE_NOMEM;
    if (*status != SQLITE_OK) {
        free(statement);
        return NULL;
    }
    statement->sql = sql;
    statement->next = database->statements;
    database->statements = statement;
    find_checksums(statement);
    return statement;
}

bool database_execute(struct database *database, const char *sql, struct error *error)
{
    return database_succeeded(database, sqlite3_exec(database->handle, sql, NULL, NULL, NULL),
                              error);
}

bool database_begin(struct database *database, struct error *error)
{
    if (!database_is_writable(database, error) ||
        !query_run(database, database->depth ? "SAVEPOINT inner_work" : "BEGIN IMMEDIATE",
                   NO_VALUES, error))
        return false;
    database->depth++;
    return true;
}

bool database_begin_reading(struct database *database, struct error *error)
{
    if (!query_run(database, "BEGIN DEFERRED", NO_VALUES, error))
        return false;
    database->depth++;
    return true;
}

bool database_end(struct database *database, bool keep, struct error *error)
{
    const bool nested = --database->depth > 0;
    if (keep && query_run(database, nested ? "RELEASE inner_work" : "COMMIT", NO_VALUES, error))
        return true;
    /* After some errors SQLite has rolled back already, and this fails without harm. */
    sqlite3_exec(database->handle,
                 nested ? "ROLLBACK TO inner_work; RELEASE inner_work" : "ROLLBACK", NULL, NULL,
                 NULL);
    return false;
}

bool database_prepare_commit(struct database *database, struct error *error)
{
    return database_succeeded(database, sqlite3_db_cacheflush(database->handle), error);
}

bool database_set_sync(struct database *database, bool sync, struct error *error)
{
    return database_execute(
        database, sync ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL", error);
}

static int call_waiter(void *context, int tries)
{
    const struct waiter *waiter = context;
    return waiter->wait && waiter->wait(waiter->context, (unsigned)tries);
}

void database_set_waiter(struct database *database, const struct waiter *waiter)
{
    database->waiter = waiter;
    if (waiter)
        sqlite3_busy_handler(database->handle, call_waiter, (void *)waiter);
    else
        sqlite3_busy_timeout(database->handle, LOCK_WAIT_MS);
}

bool database_is_writable(const struct database *database, struct error *error)
{
    return database_succeeded(database, database->unwritable, error);
}

bool database_has_moved(const struct database *database)
{
    int moved = 0;
    sqlite3_file_control(database->handle, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved;
}

uint32_t database_version(const struct database *database)
{
    return database->version;
}

const char *database_path(const struct database *database)
{
    return database->path;
}

int64_t database_changes(const struct database *database)
{
    return sqlite3_changes64(database->handle);
}

void database_disconnect(struct database *database)
{
    while (database->statements) {
        struct statement *statement = database->statements;
        database->statements = statement->next;
        sqlite3_finalize(statement->prepared);
        free(statement);
    }
    sqlite3_close(database->handle);
    database->handle = NULL;
}
