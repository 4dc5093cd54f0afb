#include "apdu/base/sqlite/log_stamp.h"

#include "apdu/base/sqlite/internal.h"

#include <string.h>

enum {
    /* The stamp repeats the schema cookie, since `.backup` copies the one and changes the other. */
    STAMP_LEN = SALTS_LEN + HEADER_COOKIE_LEN,
    FIRST_STAMPED_FORMAT = 2,
};

static const uint8_t no_salts[SALTS_LEN];

/* What lies past the end reads as zeros. */
static int read_at(sqlite3_file *file, void *data, int len, sqlite3_int64 offset)
{
    const int status = system_of(file)->xRead(file, data, len, offset);
    return status == SQLITE_IOERR_SHORT_READ ? SQLITE_OK : status;
}

static bool has_stamp(const uint8_t header[HEADER_LEN], const uint8_t salts[SALTS_LEN])
{
    const uint8_t *stamp = header + HEADER_RESERVED;
    return memcmp(stamp, salts, SALTS_LEN) == 0 &&
           memcmp(stamp + SALTS_LEN, header + HEADER_COOKIE, HEADER_COOKIE_LEN) == 0;
}

static void put_stamp(uint8_t header[HEADER_LEN], const uint8_t salts[SALTS_LEN])
{
    memcpy(header + HEADER_RESERVED, salts, SALTS_LEN);
    memcpy(header + HEADER_RESERVED + SALTS_LEN, header + HEADER_COOKIE, HEADER_COOKIE_LEN);
}

/*
 * The stamp reaches the disk first, or a loss of power could disown the right log. While the log
 * has no frame, a stamp that is there may be from an attempt whose sync failed.
 */
static int stamp(sqlite3_file *file, const uint8_t salts[SALTS_LEN], bool log_is_empty)
{
    uint8_t header[HEADER_LEN];
    int status = read_at(file, header, sizeof header, 0);
    if (status != SQLITE_OK || (has_stamp(header, salts) && !log_is_empty))
        return status;
    put_stamp(header, salts);
    status = system_of(file)->xWrite(file, header + HEADER_RESERVED, STAMP_LEN, HEADER_RESERVED);
    if (status != SQLITE_OK)
        return status;
    return system_of(file)->xSync(file, SQLITE_SYNC_NORMAL | SQLITE_SYNC_DATAONLY);
}

/* A frame without salts does not count yet: SQLite writes its header again at the commit. */
int log_stamp_before_frame(struct extension *log, const uint8_t frame[FRAME_HEADER_LEN],
                           sqlite3_int64 offset)
{
    const uint8_t *salts = frame + FRAME_HEADER_SALTS;
    if (memcmp(salts, log->salts, SALTS_LEN) == 0 || memcmp(salts, no_salts, SALTS_LEN) == 0)
        return SQLITE_OK;
    const int status = stamp(log->partner, salts, offset == LOG_HEADER_LEN);
    if (status == SQLITE_OK)
        memcpy(log->salts, salts, SALTS_LEN);
    return status;
}

/* Older programs stamp nothing, so their logs are taken on trust. */
static bool predates_stamps(const uint8_t header[HEADER_LEN])
{
    return load_uint(header + HEADER_USER_VERSION, 4) < FIRST_STAMPED_FORMAT &&
           memcmp(header + HEADER_RESERVED, no_salts, SALTS_LEN) == 0;
}

static int check_log(sqlite3_file *log, const uint8_t salts[SALTS_LEN])
{
    uint8_t frame[FRAME_HEADER_LEN], header[HEADER_LEN];
    int status = read_at(log, frame, sizeof frame, LOG_HEADER_LEN);
    if (status == SQLITE_OK)
        status = read_at(extension_of(log)->partner, header, sizeof header, 0);
    if (status != SQLITE_OK)
        return status;
    const bool has_frames = memcmp(frame + FRAME_HEADER_SALTS, salts, SALTS_LEN) == 0;
    if (has_frames && !has_stamp(header, salts) && !predates_stamps(header))
        return SQLITE_IOERR_DATA;
    return SQLITE_OK;
}

/* SQLite reads the header of a log only when it has no index of it that it can trust. */
int log_stamp_read_log(sqlite3_file *log, void *data, int len, sqlite3_int64 offset)
{
    const int status = system_of(log)->xRead(log, data, len, offset);
    if (status != SQLITE_OK || offset != 0 || len != LOG_HEADER_LEN)
        return status;
    return check_log(log, (const uint8_t *)data + LOG_HEADER_SALTS);
}

/* A checkpoint brings in the first page with whatever stamp it had when it was read. */
static int write_first_page(sqlite3_file *file, const void *data, int len)
{
    uint8_t salts[SALTS_LEN];
    int status = read_at(extension_of(file)->partner, salts, SALTS_LEN, LOG_HEADER_SALTS);
    if (status != SQLITE_OK)
        return status;
    uint8_t *page = sqlite3_malloc(len);
    if (!page)
        return SQLITE_IOERR_NOMEM;
    put_stamp(memcpy(page, data, (size_t)len), salts);
    status = system_of(file)->xWrite(file, page, len, 0);
    sqlite3_free(page);
    return status;
}

int log_stamp_write_file(sqlite3_file *file, const void *data, int len, sqlite3_int64 offset)
{
    if (offset == 0 && len >= HEADER_LEN && extension_of(file)->partner)
        return write_first_page(file, data, len);
    return system_of(file)->xWrite(file, data, len, offset);
}
