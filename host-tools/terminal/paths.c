#include "terminal/paths.h"

#include <stdio.h>
#include <string.h>

bool paths_equal(const struct path *a, const struct path *b)
{
    return a->depth == b->depth && memcmp(a->fid, b->fid, a->depth * sizeof a->fid[0]) == 0;
}

struct path path_below(const struct path *directory, uint16_t fid)
{
    if (directory->depth == 0 || directory->depth == PATH_DEPTH_MAX)
        return PATH_UNKNOWN;
    struct path path = *directory;
    path.fid[path.depth++] = fid;
    return path;
}

struct path path_above(const struct path *path)
{
    struct path parent = *path;
    if (parent.depth)
        parent.fid[--parent.depth] = 0;
    return parent;
}

struct path path_of_application(struct bytes aid)
{
    struct file_info info;
    for (size_t i = 0; catalog_file_at(i, &info); i++)
        if (info.aid.len && bytes_start_with(aid, bytes_slice(info.aid, 0, AID_APPLICATION_LEN)))
            return info.path;
    return PATH_UNKNOWN;
}

struct path path_of_sfi(const struct path *directory, uint8_t sfi)
{
    struct file_info info;
    for (size_t i = 0; sfi && catalog_file_at(i, &info); i++) {
        const struct path parent = path_above(&info.path);
        if (info.sfi == sfi && paths_equal(&parent, directory))
            return info.path;
    }
    return PATH_UNKNOWN;
}

char *path_to_text(const struct path *path, char text[PATH_TEXT_SIZE])
{
    struct path part = PATH_UNKNOWN;
    text[0] = '\0';
    for (size_t len = 0; part.depth < path->depth; len = strlen(text)) {
        const char *separator = part.depth ? "/" : "";
        const uint16_t fid = path->fid[part.depth];
        part.fid[part.depth++] = fid;
        struct file_info info;
        if (catalog_file(&part, &info))
            snprintf(text + len, PATH_TEXT_SIZE - len, "%s%s", separator, info.name);
        else
            snprintf(text + len, PATH_TEXT_SIZE - len, "%s%04X", separator, fid);
    }
    return text;
}
