/* The file to import, as lines. Its first lines are read ahead, to tell its format. */
#pragma once

#include "apdu/base/pairs.h"
#include "formats/text/text_file.h"

enum {
    HEAD_LINES_MAX = 100,
};

struct source {
    const char *name;
    bool is_database; /* an SQLite file, which has no lines */
    bool is_binary;   /* a profile package in DER, which has none either */
    bool is_embedded; /* it is a text within another file */
    struct text_file *file;
    const struct pairs *map; /* the user's THEIRS=OURS, or NULL; set it once the source is open */
    char *head[HEAD_LINES_MAX];
    size_t head_count;
    bool head_is_cut;   /* its last line goes on */
    size_t taken;       /* lines, or pieces of them */
    size_t line_number; /* of the last one given */
    bool continues;     /* the last one given was a piece of a longer line */
};

/* "-" is standard input. Close the source whatever the result. */
bool source_open(struct source *source, const char *path, struct error *error);
/* The same, for text that is open already. The source takes it over, and takes NULL. */
bool source_of(struct source *source, struct text_file *file, struct error *error);
void source_close(struct source *source);

/* As text_file_line(). */
bool source_line(struct source *source, char **line, struct error *error);
/* The same, but a line of any length comes in pieces. */
bool source_piece(struct source *source, char **piece, struct error *error);

/* The rest of the first line that has more than comments; empty if there is none. */
const char *source_first_code(const struct source *source);
/* Whether one of the first lines holds this text, in either case. */
bool source_head_holds(const struct source *source, const char *text);
/* Whether one of them starts with it, case, spaces and quotes aside. */
bool source_head_starts(const struct source *source, const char *text);
