#include "apdu/base/sqlite/log_locks.h"

/* SQLite's "WAL-mode File Format", 2.3.1. Mark 0 is of readers that ignore the log. */
enum {
    WRITE_LOCK = 0,
    CHECKPOINT_LOCK = 1,
    MARK_0_LOCK = 3,
    MOVABLE_MARKS = 4,
};

enum {
    CONTROL_EXPECT_WRITE = 0x76554943, /* SQLite's own file controls are below 100 */
};

void log_locks_expect_write(sqlite3 *handle, bool expected)
{
    sqlite3_file_control(handle, "main", CONTROL_EXPECT_WRITE, &expected);
}

int log_locks_control(sqlite3_file *file, int operation, void *argument)
{
    if (operation != CONTROL_EXPECT_WRITE)
        return system_of(file)->xFileControl(file, operation, argument);
    extension_of(file)->expects_write = *(const bool *)argument;
    extension_of(file)->marks_refused = 0;
    return SQLITE_OK;
}

static int pass_on(sqlite3_file *file, int first, int count, int flags)
{
    struct extension *extension = extension_of(file);
    const unsigned bits = ((1U << count) - 1) << first;
    const int status = system_of(file)->xShmLock(file, first, count, flags);
    if (flags & SQLITE_SHM_UNLOCK)
        extension->locks &= ~bits;
    else if (status == SQLITE_OK)
        extension->locks |= bits;
    return status;
}

static int begin_transaction(sqlite3_file *file, int mark, int flags)
{
    struct extension *extension = extension_of(file);
    /* Told that all marks are busy, SQLite takes an older one. If none suits, it asks again. */
    if (flags & SQLITE_SHM_EXCLUSIVE && extension->marks_refused < MOVABLE_MARKS) {
        extension->marks_refused++;
        return SQLITE_BUSY;
    }
    if (flags & SQLITE_SHM_SHARED &&
        pass_on(file, WRITE_LOCK, 1, SQLITE_SHM_LOCK | SQLITE_SHM_EXCLUSIVE) == SQLITE_OK) {
        extension->replaced_mark = mark;
        return SQLITE_OK;
    }
    return pass_on(file, mark, 1, flags);
}

static int end_transaction(sqlite3_file *file)
{
    extension_of(file)->replaced_mark = 0;
    return pass_on(file, WRITE_LOCK, 1, SQLITE_SHM_UNLOCK | SQLITE_SHM_EXCLUSIVE);
}

/*
 * A writer locks all movable marks to start the log afresh. Before SQLite 3.51.3, a checkpoint that
 * overlaps this can lose the new frames, unless it happens to meet a mark. So the two exclude each
 * other, and a writer that is refused appends to the old log.
 */
static int lock_for_restart(sqlite3_file *file, int first, int flags)
{
    const bool locks = flags & SQLITE_SHM_LOCK;
    int status = locks ? pass_on(file, CHECKPOINT_LOCK, 1, flags) : SQLITE_OK;
    if (status != SQLITE_OK)
        return status;
    status = pass_on(file, first, MOVABLE_MARKS, flags);
    if (!locks || status != SQLITE_OK)
        pass_on(file, CHECKPOINT_LOCK, 1, SQLITE_SHM_UNLOCK | SQLITE_SHM_EXCLUSIVE);
    return status;
}

/* A checkpoint or a recovery holds another lock when it asks for a mark, and so is left alone. */
int log_locks_lock(sqlite3_file *file, int first, int count, int flags)
{
    const struct extension *extension = extension_of(file);
    if (count == MOVABLE_MARKS && extension->locks & 1U << MARK_0_LOCK)
        return lock_for_restart(file, first, flags);
    if (extension->replaced_mark && first == WRITE_LOCK)
        return SQLITE_OK;
    if (extension->replaced_mark && first == extension->replaced_mark && flags & SQLITE_SHM_UNLOCK)
        return end_transaction(file);
    if (extension->expects_write && !extension->locks && first > MARK_0_LOCK && count == 1 &&
        flags & SQLITE_SHM_LOCK)
        return begin_transaction(file, first, flags);
    return pass_on(file, first, count, flags);
}
