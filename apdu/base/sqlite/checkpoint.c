/* Moves the write-ahead log into its file, so that the log can start afresh. */
#include "apdu/base/sqlite/internal.h"

enum {
    CHECKPOINT_FRAMES = 1000, /* as in SQLite's own hook */
    BRIEF_WAIT_MS = 100,
    READER_WAIT_MS = 1000,
};

void database_flush_log(struct database *database)
{
    sqlite3_wal_checkpoint(database->handle, "main");
}

/* Writers wait meanwhile. False if another checkpoint runs, so that this one did not start. */
static bool checkpoint_alone(struct database *database, int mode, int wait_ms)
{
    int frames;
    sqlite3_busy_timeout(database->handle, wait_ms);
    sqlite3_wal_checkpoint_v2(database->handle, "main", mode, &frames, NULL);
    database_set_waiter(database, database->waiter);
    return frames >= 0;
}

void database_empty_log(struct database *database)
{
    database_flush_log(database);
    checkpoint_alone(database, SQLITE_CHECKPOINT_TRUNCATE, READER_WAIT_MS);
}

/*
 * A log starts afresh only once all of it is in the file, which busy writers never let happen. So
 * if it has doubled, they are made to wait. A long reader defeats that too, until it doubles again.
 */
static int after_commit(void *context, sqlite3 *handle, const char *name, int frames)
{
    struct database *database = context;
    (void)handle, (void)name;
    if (frames < CHECKPOINT_FRAMES)
        database->frames_at_last_try = CHECKPOINT_FRAMES;
    else if (frames / 2 < database->frames_at_last_try)
        database_flush_log(database);
    else if (checkpoint_alone(database, SQLITE_CHECKPOINT_RESTART, BRIEF_WAIT_MS))
        database->frames_at_last_try = frames;
    return SQLITE_OK;
}

void database_start_checkpoints(struct database *database)
{
    database->frames_at_last_try = CHECKPOINT_FRAMES;
    sqlite3_wal_hook(database->handle, after_commit, database);
}
