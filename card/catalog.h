/* What the card's tables know of commands and files, for traces, shells and importers. */
#pragma once

#include "apdu/apdu.h"

enum command_trait {
    TAKES_DATA = 1 << 0,
    GIVES_DATA = 1 << 1,
    SECRET_DATA = 1 << 2,   /* the data field holds a PIN or a key */
    SECRET_ANSWER = 1 << 3, /* so does the answer */
};

struct command_info {
    const char *name;
    unsigned traits;
};

/* False for a command that neither the OS nor an application has. */
bool catalog_command(uint8_t cla, uint8_t ins, struct command_info *info);

enum {
    PATH_DEPTH_MAX = 8,
    FID_MF = 0x3F00,
    FID_CURRENT_ADF = 0x7FFF,
};

/* From the MF, which is fid[0]. An ADF stands under the MF, with a FID of its own. */
struct path {
    uint16_t fid[PATH_DEPTH_MAX];
    uint8_t depth;
};

struct file_info {
    struct path path;
    const char *name; /* "MF", "DF.GSM", "ADF.USIM", "EF.IMSI" */
    bool is_directory;
    bool holds_keys;  /* session keys, which traces mask */
    uint8_t sfi;      /* 0: none */
    struct bytes aid; /* of an ADF; its first 7 bytes are the same on every maker's card */
};

/* The standard files one by one, a directory before its content. False past the last. */
bool catalog_file_at(size_t index, struct file_info *info);
bool catalog_file(const struct path *path, struct file_info *info);

/*
 * Reads "3F00/7F20/6F07", "MF/DF.GSM/EF.IMSI", "ADF.USIM/6F07" and the like, in any letter case
 * and with '_' for '.'. The MF may be left out. A FID need not be that of a standard file.
 */
bool catalog_parse_path(const char *text, struct path *path);
