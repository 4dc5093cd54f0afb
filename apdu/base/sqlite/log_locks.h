/*
 * Takes one lock for a transaction that writes, where SQLite would take three.
 *
 * SQLite begins each transaction as a reader: under one lock it moves a read mark to the log's end,
 * and then it holds that mark, so that the log is not reused and no later frame is checkpointed.
 * A writer then adds the write lock. But under the write lock nobody else can reuse the log or add
 * a frame, so it stands in for the mark, from the transaction's first moment to its last. A
 * query that stays open after the commit therefore keeps other writers waiting.
 */
#pragma once

#include "apdu/base/sqlite/vfs.h"

/* While this is on, transactions are taken to write. One that only reads is safe, but blocks
 * writers. */
void log_locks_expect_write(sqlite3 *handle, bool expected);

/* Methods of the log's file. */
int log_locks_lock(sqlite3_file *file, int first, int count, int flags);
int log_locks_control(sqlite3_file *file, int operation, void *argument);
