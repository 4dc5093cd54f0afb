/* Files of assignments: INI, a shell's variables and profiles. This also tells them from YAML. */
#include "apdu/base/hex.h"
#include "formats/profile_file.h"
#include "formats/record/record.h"
#include "formats/syntax/syntax.h"

#include <ctype.h>
#include <string.h>

/* How many of the first lines have each form. */
struct census {
    size_t equations;  /* name = value, and [section] */
    size_t entries;    /* name: value */
    size_t statements; /* those that end as libconfig's do */
    size_t items;      /* those equations that are items of a YAML list */
    size_t rows;       /* a key that nothing names */
};

static bool is_comment(const char *line)
{
    return *line == '#' || *line == ';' || strncmp(line, "//", 2) == 0;
}

static void count_line(struct census *census, const char *line)
{
    const char *sign = line + strcspn(line, ":=");
    const char *end = line + strcspn(line, "#");
    const bool is_section = *line == '[' && isalnum((unsigned char)line[1]) && strchr(line, ']');
    while (end > line && isspace((unsigned char)end[-1]))
        end--;
    if (*sign == '=' || is_section)
        census->equations++;
    else if (*sign == ':' && !isgraph((unsigned char)sign[1]))
        census->entries++;
    else if (hex_looks_like_key(line) && isalnum((unsigned char)*line))
        census->rows++;
    census->items += *sign == '=' && strncmp(line, "- ", 2) == 0;
    census->statements += strncmp(line, "/*", 2) == 0 ||
                          (end > line && (end[-1] == ';' || (*sign == '=' && end[-1] == '{')));
}

static struct census take_census(const struct source *source)
{
    struct census census = {0};
    for (size_t i = 0; i < source->head_count; i++) {
        const char *line = source->head[i] + strspn(source->head[i], " \t");
        if (!is_comment(line))
            count_line(&census, line);
    }
    return census;
}

/*
 * A file that starts as "ues: [" is YAML, unless it has C's comments, ends with a comma, or has a
 * "}," that is not indented.
 */
static bool is_braced_as_c(const struct source *source)
{
    bool is_c = false, ends_with_comma = false;
    for (size_t i = 0; i < source->head_count; i++) {
        const char *line = source->head[i] + strspn(source->head[i], " \t");
        if (!*line || *line == '#')
            continue;
        is_c |= *line == '/' || strstr(line, " //") || strstr(line, " /*") ||
                strncmp(source->head[i], "},", 2) == 0;
        ends_with_comma = strchr("]}", *line) && strcmp(line + strspn(line, "]} "), ",") == 0;
    }
    return braces_open_file(source) &&
           (is_c || (ends_with_comma && source->head_count < HEAD_LINES_MAX));
}

bool config_recognise(const struct source *source)
{
    const struct census census = take_census(source);
    const size_t equations = census.equations - (census.entries > 0 ? census.items : 0);
    return census.rows == 0 &&
           (equations > census.entries || is_braced_as_c(source) || census.statements > 1 ||
            source_head_starts(source, "/*") || source_head_starts(source, "[usim]"));
}

bool yaml_recognise(const struct source *source)
{
    const struct census census = take_census(source);
    return census.rows == 0 && census.entries > 0;
}

struct ini {
    struct record record;
    size_t section_depth;
};

static bool open_group(struct ini *ini, size_t depth, const char *name, struct error *error)
{
    const struct source_position place = {ini->record.import->source->line_number, 0, name};
    while (ini->record.depth > depth)
        record_close(&ini->record);
    return !*name || record_add(&ini->record, NODE_MAPPING, "", place, error);
}

static bool take_section(struct ini *ini, char *line, struct error *error)
{
    line[strcspn(line, "]")] = '\0';
    if (!open_group(ini, 1, text_trim(line + 1), error))
        return false;
    ini->section_depth = ini->record.depth;
    return true;
}

/* The lines ue1.imsi and ue1.k make a group, as a section [ue1] would. */
static bool take_assignment(struct ini *ini, char *name, const char *value, struct error *error)
{
    struct record *record = &ini->record;
    char *dot = strpbrk(name, "/:") ? NULL : strrchr(name, '.');
    const char *group = dot ? name : "";
    if (dot)
        *dot = '\0';
    const char *open = record->depth > ini->section_depth ? record->node[record->open].name : "";
    const struct source_position place = {record->import->source->line_number, 0,
                                          dot ? dot + 1 : name};
    return (strcmp(open, group) == 0 || open_group(ini, ini->section_depth, group, error)) &&
           record_add(record, NODE_WORD, value, place, error);
}

static bool take_line(struct ini *ini, char *line, struct error *error)
{
    struct import *import = ini->record.import;
    if (is_comment(line) || !*line)
        return !hex_looks_like_key(line) ||
               import_ignore(import, "keys that are commented out", error);
    if (*line == '[')
        return take_section(ini, line, error);
    char *sign = strchr(line, '=') ? strchr(line, '=') : strchr(line, ':');
    if (!sign && hex_looks_like_key(line))
        return fail_at(import, at_line(import->source->line_number), error,
                       "not of the form NAME = VALUE");
    if (!sign)
        return import_ignore(import, "lines without a value", error);
    *sign = '\0';
    char *remark = strstr(sign + 1, " ;");
    if (remark && !strpbrk(remark, "\"'"))
        *remark = '\0';
    line += strncmp(line, "export ", strlen("export ")) == 0 ? strlen("export ") : 0;
    return take_assignment(ini, text_trim(line), profile_bare_value(sign + 1), error);
}

static bool ini_read(struct import *import, struct error *error)
{
    struct ini ini = {{import, .syntax = SYNTAX_CONFIG}, .section_depth = 1};
    char *line;
    bool read = record_begin(&ini.record, 1, error);
    while (read && (read = source_line(import->source, &line, error)) && line)
        read = take_line(&ini, text_trim(text_plain_spaces(line)), error);
    read = read && record_end(&ini.record, error);
    record_free(&ini.record);
    return read;
}

bool config_read(struct import *import, struct error *error)
{
    if (take_census(import->source).statements > 0 || braces_open_file(import->source))
        return libconfig_read(import, error);
    return ini_read(import, error);
}
