/* A file that is written under a hidden name, and appears whole or not at all. */
#pragma once

#include "apdu/error.h"

#include <limits.h>

struct new_file {
    int fd;
    bool published;
    char temporary[PATH_MAX];
};

/* False if it is too long. */
bool new_file_hidden_name(const char *path, char hidden[PATH_MAX]);
/* Refuses a `path` that exists. Takes over what a killed process left under the hidden name. */
bool new_file_begin(struct new_file *file, const char *path, struct error *error);
/* Does not wait for the disk. The caller has synced what it wrote. */
bool new_file_publish(struct new_file *file, const char *path, struct error *error);
/* Makes a published name last, or removes the hidden one. */
void new_file_end(struct new_file *file);
