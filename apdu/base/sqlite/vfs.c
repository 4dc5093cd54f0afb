#include "apdu/base/sqlite/vfs.h"

#include "apdu/base/sqlite/log_locks.h"
#include "apdu/base/sqlite/log_stamp.h"

#include <pthread.h>
#include <string.h>

enum {
    JOINED_PAGE_MAX = 4096,
};

static sqlite3_vfs *system_vfs, own_vfs;

static int write_frame(sqlite3_file *log, const void *page, int len, sqlite3_int64 offset)
{
    const uint8_t *header = extension_of(log)->header;
    uint8_t frame[FRAME_HEADER_LEN + JOINED_PAGE_MAX];
    if (len > JOINED_PAGE_MAX) {
        const int status =
            system_of(log)->xWrite(log, header, FRAME_HEADER_LEN, offset - FRAME_HEADER_LEN);
        return status == SQLITE_OK ? system_of(log)->xWrite(log, page, len, offset) : status;
    }
    memcpy(frame, header, FRAME_HEADER_LEN);
    memcpy(frame + FRAME_HEADER_LEN, page, (size_t)len);
    return system_of(log)->xWrite(log, frame, FRAME_HEADER_LEN + len, offset - FRAME_HEADER_LEN);
}

/*
 * A header that continues the last write begins a new frame, whose page SQLite writes next. It
 * waits for that page, so that one call writes both. A header that is written again lies further
 * back.
 */
static int write_log(sqlite3_file *log, const void *data, int len, sqlite3_int64 offset)
{
    struct extension *extension = extension_of(log);
    const bool continues = offset == extension->end, had_header = extension->holds_header;
    extension->end = offset + len;
    extension->holds_header = false;
    if (had_header)
        return continues ? write_frame(log, data, len, offset) : SQLITE_IOERR_WRITE;
    if (len != FRAME_HEADER_LEN)
        return system_of(log)->xWrite(log, data, len, offset);

    const int status = log_stamp_before_frame(extension, data, offset);
    if (status != SQLITE_OK)
        return status;
    if (!continues ||
        memcmp((const uint8_t *)data + FRAME_HEADER_SALTS, extension->salts, SALTS_LEN) != 0)
        return system_of(log)->xWrite(log, data, len, offset);
    memcpy(extension->header, data, FRAME_HEADER_LEN);
    extension->holds_header = true;
    return SQLITE_OK;
}

static int close_log(sqlite3_file *log)
{
    extension_of(extension_of(log)->partner)->partner = NULL;
    return system_of(log)->xClose(log);
}

static struct extension *extend(sqlite3_file *file)
{
    struct extension *extension = (void *)((char *)file + system_vfs->szOsFile);
    *extension = (struct extension){.methods = *file->pMethods, .system = file->pMethods};
    file->pMethods = &extension->methods;
    return extension;
}

static void extend_file(sqlite3_file *file)
{
    /* This is SQLite's default. Without it, frames are padded to sectors and written in pieces. */
    file->pMethods->xFileControl(file, SQLITE_FCNTL_POWERSAFE_OVERWRITE, &(int){1});
    struct extension *extension = extend(file);
    extension->methods.xWrite = log_stamp_write_file;
    extension->methods.xShmLock = log_locks_lock;
    extension->methods.xFileControl = log_locks_control;
}

static void extend_log(sqlite3_file *log, sqlite3_file *file)
{
    struct extension *extension = extend(log);
    extension->methods.xRead = log_stamp_read_log;
    extension->methods.xWrite = write_log;
    extension->methods.xClose = close_log;
    extension->partner = file;
    extension_of(file)->partner = log;
}

static int open_file(sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags, int *given)
{
    (void)vfs;
    const int status = system_vfs->xOpen(system_vfs, name, file, flags, given);
    if (status != SQLITE_OK)
        return status;
    if (flags & SQLITE_OPEN_MAIN_DB)
        extend_file(file);
    if (flags & SQLITE_OPEN_WAL)
        extend_log(file, sqlite3_database_file_object(name));
    return SQLITE_OK;
}

static void register_vfs(void)
{
    system_vfs = sqlite3_vfs_find(NULL);
    if (!system_vfs)
        return;
    own_vfs = *system_vfs;
    own_vfs.zName = "vuicc";
    own_vfs.szOsFile += (int)sizeof(struct extension);
    own_vfs.xOpen = open_file;
    sqlite3_vfs_register(&own_vfs, false);
}

/* A program may unload libvuicc and go on using SQLite. */
__attribute__((destructor)) static void unregister_vfs(void)
{
    if (system_vfs)
        sqlite3_vfs_unregister(&own_vfs);
}

const char *vfs_name(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, register_vfs);
    return own_vfs.zName;
}
