/* Paths as a terminal handles them. One of depth 0 stands for a file that is not known. */
#pragma once

#include "card/catalog.h"

enum {
    PATH_TEXT_SIZE = 256,
    AID_APPLICATION_LEN = 7, /* TS 101 220 4: the RID and the application code */
};

#define PATH_UNKNOWN ((struct path){.depth = 0})

bool paths_equal(const struct path *a, const struct path *b);
/* Both give an unknown path where there is no such thing. */
struct path path_below(const struct path *directory, uint16_t fid);
struct path path_above(const struct path *path);

/* The standard ADF whose AID starts as `aid` does, or an unknown path. */
struct path path_of_application(struct bytes aid);
/* The standard EF with this SFI, or an unknown path. */
struct path path_of_sfi(const struct path *directory, uint8_t sfi);

/* "MF/ADF.USIM/EF.IMSI", with the FID of any file that has no name. Returns `text`. */
char *path_to_text(const struct path *path, char text[PATH_TEXT_SIZE]);
