#include "apdu/path.h"

#include "apdu/base/hex.h"

#include <string.h>

uint16_t path_fid(struct path path)
{
    return path.depth ? path.fid[path.depth - 1] : 0;
}

struct path path_parent(struct path path)
{
    if (path.depth)
        path.fid[--path.depth] = 0;
    return path;
}

struct path path_child(struct path path, uint16_t fid)
{
    if (path.depth == 0 || path.depth == PATH_DEPTH_MAX)
        return NO_PATH;
    path.fid[path.depth++] = fid;
    return path;
}

bool path_within(struct path path, struct path directory)
{
    return directory.depth > 0 && path.depth >= directory.depth &&
           memcmp(path.fid, directory.fid, directory.depth * sizeof path.fid[0]) == 0;
}

bool path_equal(struct path a, struct path b)
{
    return a.depth == b.depth && path_within(a, b);
}

struct path path_follow(struct path start, struct bytes fids)
{
    struct byte_reader in = reader_of(fids);
    while (reader_has_more(&in))
        start = path_child(start, read_u16(&in));
    return reader_done(&in) ? start : NO_PATH;
}

char *path_format(struct path path, char text[PATH_FIDS_SIZE])
{
    text[0] = '\0';
    for (size_t i = 0; i < path.depth; i++) {
        if (i > 0)
            text[5 * i - 1] = '/';
        hex_encode(BYTES_U16(path.fid[i]), text + 5 * i);
    }
    return text;
}

struct path path_of_text(const char *text)
{
    struct path path = NO_PATH;
    while (path.depth < PATH_DEPTH_MAX) {
        for (size_t i = 0; i < 4; i++) {
            const int digit = hex_digit(*text++);
            if (digit < 0)
                return NO_PATH;
            path.fid[path.depth] = (uint16_t)(path.fid[path.depth] << 4 | digit);
        }
        path.depth++;
        if (*text == '\0')
            return path;
        if (*text++ != '/')
            break;
    }
    return NO_PATH;
}
