/* An SQLite file of ours: a card file or a network file. One thread uses it at a time. */
#pragma once

#include "apdu/base/bytes.h"
#include "apdu/base/error.h"
#include "apdu/base/waiter.h"

struct database;

enum application_id {
    CARD_FILE_ID = 0x76554943,    /* "vUIC" */
    NETWORK_FILE_ID = 0x76754E54, /* "vuNT" */
};

enum {
    LOCK_WAIT_MS = 30000, /* after this, the wait for another process ends in CODE_LOCKED */
};

/* One step of a migration: SQL, a function, or both in that order. */
struct database_step {
    const char *sql;
    bool (*run)(struct database *database, struct error *error);
};

/* A group of tables with a version of its own, which is the number of its steps that have run. */
struct database_part {
    const char *name;
    const struct database_step *steps; /* ends with a row of zeros; NULL if there are none */
};

/* A format that has parts runs this in one of its steps. */
#define CREATE_TABLE_OF_PARTS \
    "CREATE TABLE part (name TEXT PRIMARY KEY, version INTEGER NOT NULL) WITHOUT ROWID;"

struct database_format {
    const char *name; /* for errors: "card file" */
    enum application_id application_id;
    /* steps[n] takes version n to n + 1. A new file starts at version 0. */
    const struct database_step *steps;
    uint32_t version;
    /* The caller can read older versions too, and asks database_version() which one it has. */
    bool reads_older;
    /* A commit writes whole pages. New files of 1 KiB pages suit commits of one short row. */
    bool has_small_pages;
    /* Gives the parts one by one, and false past the last. Their steps run after those above. */
    bool (*part_at)(size_t index, struct database_part *part); /* may be NULL */
};

/*
 * Migrates an older file, in one transaction. If that file cannot be written, it opens for reading:
 * as it is if the format `reads_older`, or else as a private, migrated copy. A newer, foreign or
 * damaged file is refused and left untouched.
 */
struct database *database_open(const char *path, const struct database_format *format,
                               struct error *error);
/* For a format that `reads_older`: an older file that others use opens only for reading. */
struct database *database_open_unmigrated(const char *path, const struct database_format *format,
                                          struct error *error);
/* Goes on with a private copy, which may be changed. The file hears no more of it. */
bool database_detach(struct database *database, struct error *error);
struct database *database_open_memory(const struct database_format *format, struct error *error);

/*
 * Makes a file of mode 0600 under a temporary name, and refuses a `path` that exists. It appears
 * there, whole, through database_publish(); closing it instead leaves nothing. Until then it is
 * one transaction, so the caller begins none.
 */
struct database *database_create(const char *path, const struct database_format *format,
                                 struct error *error);
/* The slow half of publishing, for a caller that must know it went well. No query may follow. */
bool database_seal(struct database *database, struct error *error);
/*
 * Never replaces a file. Only closing may follow. Others may rely on a file that was sealed before,
 * so if this fails, that one stays under its temporary name.
 */
bool database_publish(struct database *database, struct error *error);
/* Rolls back what is not committed. Takes NULL. */
void database_close(struct database *database);

/* It is the format's, unless that `reads_older` and the file could not be migrated. */
uint32_t database_version(const struct database *database);
/* A file that is not writable can still be read. */
bool database_is_writable(const struct database *database, struct error *error);
/* Whether the file was renamed or deleted since it was opened. */
bool database_has_moved(const struct database *database);
const char *database_path(const struct database *database);
/* Sets the error "PATH: the card file is damaged (HOW)". */
void database_damaged(const struct database *database, const char *how, struct error *error);
#define fail_damaged(...) (database_damaged(__VA_ARGS__), failure())
/* Commits survive the death of the process. With this on, they survive loss of power too. */
bool database_set_sync(struct database *database, bool sync, struct error *error);
/* Waits for locks through `waiter`, until it is set to NULL. One without a function never waits. */
void database_set_waiter(struct database *database, const struct waiter *waiter);

/* Takes the write lock at once, waiting for other processes. Transactions may nest. */
bool database_begin(struct database *database, struct error *error);
/* An outermost transaction that keeps nobody waiting. All its queries see one state of the file. */
bool database_begin_reading(struct database *database, struct error *error);
/*
 * Commits if `keep`, else rolls back. True only if it committed. If an inner transaction outgrew
 * the cache and is rolled back, the outer must be too: Debian's SQLite would log its commit
 * wrongly.
 */
bool database_end(struct database *database, bool keep, struct error *error);
/* Writes the transaction to the log, so that its commit has next to nothing left that can fail. */
bool database_prepare_commit(struct database *database, struct error *error);
/* Moves the log into the file, as far as readers allow. What was committed is then on the disk. */
void database_flush_log(struct database *database);
/* Also cuts the log, whose old pages hold what was deleted. It waits a second for others. */
void database_empty_log(struct database *database);
/* Several statements without parameters, such as a schema. */
bool database_execute(struct database *database, const char *sql, struct error *error);
/* How many rows the last statement changed. */
int64_t database_changes(const struct database *database);
