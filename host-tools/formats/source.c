#include "formats/source.h"

#include "card/crypto/secret.h"
#include "formats/saip/encoding.h"
#include "formats/text/sniff.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum {
    HEAD_BYTES_MAX = 1 << 20,
};

bool source_of(struct source *source, struct text_file *file, struct error *error)
{
    *source = (struct source){.file = file, .name = file ? text_file_name(file) : NULL};
    if (!file)
        return false;
    if (package_has_start(text_file_peek(file, PACKAGE_START_LEN)))
        return source->is_binary = true;
    for (size_t bytes = 0;
         source->head_count < HEAD_LINES_MAX && bytes < HEAD_BYTES_MAX && !source->head_is_cut;) {
        char *line;
        if (!text_file_piece(file, &line, &source->head_is_cut, error))
            return false;
        if (!line)
            break;
        if (!(source->head[source->head_count++] = strdup(line)))
            return fail_no_memory(error);
        bytes += strlen(line);
    }
    return true;
}

bool source_open(struct source *source, const char *path, struct error *error)
{
    *source = (struct source){.name = path};
    if (file_starts_with(path, bytes_of_text("SQLite format 3")))
        return source->is_database = true;
    if (file_starts_with(path, BYTES('P', 'K', 3, 4)) ||
        file_starts_with(path, BYTES(0xD0, 0xCF, 0x11, 0xE0)))
        return fail(error, ERROR_INPUT, "%s is a workbook or an archive; save the sheet as CSV",
                    path);
    return source_of(source, text_file_open(path, error), error);
}

void source_close(struct source *source)
{
    for (size_t i = 0; i < source->head_count; i++) {
        if (source->head[i])
            secret_wipe(source->head[i], strlen(source->head[i]));
        free(source->head[i]);
    }
    text_file_close(source->file);
    *source = (struct source){0};
}

bool source_piece(struct source *source, char **piece, struct error *error)
{
    source->line_number += !source->continues;
    if (source->taken++ >= source->head_count)
        return text_file_piece(source->file, piece, &source->continues, error);
    *piece = source->head[source->taken - 1];
    source->continues = source->head_is_cut && source->taken == source->head_count;
    return true;
}

bool source_line(struct source *source, char **line, struct error *error)
{
    if (!source_piece(source, line, error))
        return false;
    if (!source->continues)
        return true;
    error_set(error, ERROR_INPUT, "it is longer than %d bytes", TEXT_LINE_MAX);
    error->line = source->line_number;
    return fail_in(error, "%s, line %zu", source->name, source->line_number);
}

const char *source_first_code(const struct source *source)
{
    bool in_comment = false;
    for (size_t i = 0; i < source->head_count; i++) {
        for (const char *at = source->head[i]; *at; at++) {
            if (strncmp(at, in_comment ? "*/" : "/*", 2) == 0) {
                in_comment = !in_comment;
                at++;
            } else if (!in_comment && (*at == '#' || strncmp(at, "//", 2) == 0)) {
                break;
            } else if (!in_comment && !isspace((unsigned char)*at)) {
                return at;
            }
        }
    }
    return "";
}

bool source_head_holds(const struct source *source, const char *text)
{
    for (size_t i = 0; i < source->head_count; i++)
        if (strcasestr(source->head[i], text))
            return true;
    return false;
}

static bool line_starts(const char *line, const char *text)
{
    for (; *text; text++) {
        line += strspn(line, " \t\"'\u00A0");
        if (*text != ' ' && tolower((unsigned char)*line++) != tolower((unsigned char)*text))
            return false;
    }
    return true;
}

bool source_head_starts(const struct source *source, const char *text)
{
    for (size_t i = 0; i < source->head_count; i++)
        if (line_starts(source->head[i], text))
            return true;
    return false;
}
