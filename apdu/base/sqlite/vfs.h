/* The system's VFS, with log_stamp.h and log_locks.h, and with one write for each frame of a log.
 */
#pragma once

#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>

const char *vfs_name(void);

/* The SQLite file format, section 4.1 */
enum {
    LOG_HEADER_LEN = 32,
    LOG_HEADER_SALTS = 16,
    FRAME_HEADER_LEN = 24,
    FRAME_HEADER_SALTS = 8,
    SALTS_LEN = 8,
};

/* It follows the system's file in memory, and replaces some of its methods. */
struct extension {
    sqlite3_io_methods methods;
    const sqlite3_io_methods *system;
    sqlite3_file *partner; /* a file's open log, or a log's file */

    /* Of a log */
    uint8_t salts[SALTS_LEN]; /* the last that were stamped */
    sqlite3_int64 end;        /* of the last write */
    uint8_t header[FRAME_HEADER_LEN];
    bool holds_header; /* it ends at `end`, and is not written yet */

    /* Of a file */
    unsigned locks; /* those that it holds in the log's index, as bits */
    bool expects_write;
    unsigned marks_refused; /* since that was set */
    int replaced_mark;      /* the lock for which the write lock stands in, or 0 */
};

static inline struct extension *extension_of(const sqlite3_file *file)
{
    return (struct extension *)file->pMethods;
}

static inline const sqlite3_io_methods *system_of(const sqlite3_file *file)
{
    return extension_of(file)->system;
}
