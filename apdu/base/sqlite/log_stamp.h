/*
 * Ties a file to its write-ahead log. SQLite replays any log that it finds beside a file, even if a
 * backup has replaced the file since, and so mixes two states.
 *
 * Each time a log starts afresh it gets new salts. Before we write a frame with them, they are
 * stamped into bytes of the file's header that SQLite reserves and ignores. A log that a dead
 * process left is replayed only if the file bears its stamp.
 */
#pragma once

#include "apdu/base/sqlite/vfs.h"

int log_stamp_before_frame(struct extension *log, const uint8_t frame[FRAME_HEADER_LEN],
                           sqlite3_int64 offset);
/* Methods of the log and of its file. With the wrong log, a query fails with SQLITE_IOERR_DATA. */
int log_stamp_read_log(sqlite3_file *log, void *data, int len, sqlite3_int64 offset);
int log_stamp_write_file(sqlite3_file *file, const void *data, int len, sqlite3_int64 offset);
