/* What the files of this directory share. */
#pragma once

#include "apdu/base/sqlite/database.h"

#include <sqlite3.h>

/* The SQLite file format, section 1.3 */
enum {
    HEADER_LEN = 100,
    HEADER_PAGE_SIZE = 16,
    HEADER_COOKIE = 40,
    HEADER_COOKIE_LEN = 4,
    HEADER_USER_VERSION = 60,
    HEADER_APPLICATION_ID = 68,
    HEADER_RESERVED = 72,
};

enum {
    /* A status of our own: each name of a file would get its own log, so none may write. */
    STATUS_HARD_LINKED = SQLITE_READONLY | 0xFF << 8,
};

struct statement {
    const char *sql;
    sqlite3_stmt *prepared;
    bool takes_checksum; /* its last parameter is :checksum */
    int damaged_column;  /* its last, if that is named `damaged`, or else -1 */
    struct statement *next;
};

struct database {
    sqlite3 *handle;
    const struct database_format *format;
    char *path;
    uint32_t version;
    struct statement *statements;
    unsigned depth;            /* of transactions */
    struct new_file *new_file; /* if this process makes the file */
    int unwritable;            /* why, as a status of SQLite, or SQLITE_OK */
    bool is_shared_with_older; /* so it must not be migrated */
    const struct waiter *waiter;
    int frames_at_last_try; /* to start the log afresh by force */
};

/* database.c */
const struct statement *database_statement(struct database *database, const char *sql, int *status);
void database_disconnect(struct database *database);

/* checkpoint.c */
/* From now on a commit that finds the log long moves it into the file. */
void database_start_checkpoints(struct database *database);

/* status.c */
void database_error(const struct database *database, int status, struct error *error);
bool database_succeeded(const struct database *database, int status, struct error *error);
void database_damaged_column(const struct database *database, const char *column,
                             struct error *error);

/* header.c */
bool database_check_header(const struct database *database, struct error *error);
bool database_check_version(const struct database *database, uint64_t version, struct error *error);

/* migration.c */
/* Reads the version, refuses a newer one, and tells whether any step has yet to run. */
bool database_find_pending(struct database *database, bool *pending, struct error *error);
/* Runs those steps, all in one transaction. */
bool database_migrate(struct database *database, struct error *error);
