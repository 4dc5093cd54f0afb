/* CSV with a header, and pySim-prog's without one. */
#include "apdu/base/hex.h"
#include "card/settings.h"
#include "formats/field.h"
#include "formats/format.h"
#include "formats/syntax/syntax.h"
#include "formats/syntax/table.h"

#include <string.h>

static bool has_heading(const struct source *source, const struct row *row, const char *wanted)
{
    bool found = false;
    for (size_t i = 0; i < row->count; i++) {
        if (hex_looks_like_key(row->cell[i]))
            return false;
        found |= field_is(field_mapped(source->map, row->cell[i]).field, wanted);
    }
    return found;
}

/* A lone "IMSI" cell may be a title, or the header of a bare list of IMSIs. */
static bool is_header(const struct source *source, const struct row *row)
{
    return has_heading(source, row, "imsi") &&
           (row->count > 1 || strcasecmp(row->cell[0], "imsi") == 0);
}

static bool is_header_with_key(const struct source *source, const struct row *row)
{
    return (has_heading(source, row, "imsi") || has_heading(source, row, FIELD_MSIN)) &&
           has_heading(source, row, "k");
}

/* Such a table gives no card, but an error that says which names to map. */
static bool is_header_in_part(const struct source *source, const struct row *row)
{
    return row->count > 1 && (has_heading(source, row, "imsi") || has_heading(source, row, "k") ||
                              has_heading(source, row, "opc"));
}

static bool is_bare_row(const struct source *source, const struct row *row)
{
    (void)source;
    for (size_t i = 0; row->count > 1 && i < row->count; i++)
        if (hex_looks_like_key(row->cell[i]))
            return true;
    return false;
}

#define ANY_DELIMITER SPREADSHEET_DELIMITERS " /:~^!$%&*+=@\\"

/* In the order in which they are tried. A header that names a key wins over "IMSI:,001...". */
static const struct table_shape shapes[] = {
    {SPREADSHEET_DELIMITERS, .starts = is_header_with_key},
    {SPREADSHEET_DELIMITERS, .starts = is_header},
    /* These may as well be a title, or a comment in another format. */
    {SPREADSHEET_DELIMITERS " ", is_header_with_key, .header_may_be_comment = true},
    {ANY_DELIMITER, .starts = is_header_with_key},
    {SPREADSHEET_DELIMITERS " /:", .starts = is_header_in_part},
    {SPREADSHEET_DELIMITERS " :", is_bare_row, .headings = (const char *const[]){NULL}},
};
enum {
    SURE_SHAPES = 2
};

static const struct table_shape *find_shape(const struct source *source, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (table_recognise(&shapes[i], source))
            return &shapes[i];
    return NULL;
}

/* In JSON, a comment such as "// imsi, k" is no header. */
static bool recognise_csv(const struct source *source)
{
    const bool has_comment = source_head_holds(source, "//") || source_head_holds(source, "/*");
    return !(has_comment && braces_open_file(source)) && find_shape(source, SURE_SHAPES);
}

static bool suspect_csv(const struct source *source)
{
    return find_shape(source, COUNT_OF(shapes));
}

static bool read_csv(struct import *import, struct error *error)
{
    const struct table_shape *shape = find_shape(import->source, COUNT_OF(shapes));
    return table_read(shape ? shape : shapes, import, error);
}

/* An apostrophe keeps a cell from being run or taken for empty. An import takes it off again. */
static void write_cell(FILE *out, const char *text)
{
    const char *start = text + strspn(text, " ");
    const bool needs_mark = (*start && strchr("=+-@'", *start)) || row_word_is_null(start);
    const char *quote = strpbrk(text, SPREADSHEET_DELIMITERS "\"") ? "\"" : "";
    fprintf(out, "%s%s", quote, needs_mark ? "'" : "");
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    fputs(quote, out);
}

static void write_row(const struct export *export, const struct pairs *card)
{
    for (size_t i = 0; i < export->columns.count; i++) {
        const char *name = export->columns.item[i].name;
        if (i > 0)
            fputc(',', export->out);
        write_cell(export->out, card ? export_value(card, name, "") : name);
    }
    fputc('\n', export->out);
}

static void write_header(const struct export *export)
{
    write_row(export, NULL);
}

static bool write_card(const struct export *export, const struct pairs *card, struct error *error)
{
    (void)error;
    write_row(export, card);
    return true;
}

const struct format csv_format = {
    .name = "csv",
    .title = "a table with a header, and any separator",
    .recognise = recognise_csv,
    .suspect = suspect_csv,
    .read = read_csv,
    .write = write_card,
    .write_head = write_header,
};

static const char *const prog_headings[] = {"name", "iccid", "mcc", "mnc", "imsi",
                                            "smsp", "ki",    "opc", NULL};
enum {
    PROG_MCC = 2,
    PROG_IMSI = 4,
    PROG_KI = 6,
    PROG_CELLS = 8
};

static bool is_prog_row(const struct source *source, const struct row *row)
{
    (void)source;
    if (row->seen <= PROG_KI || row->count > PROG_CELLS || strpbrk(row->cell[PROG_KI], "={\"'"))
        return false;
    return hex_looks_like_key(row->cell[PROG_KI]) ? !strchr(row->cell[PROG_IMSI], ':')
                                                  : field_fits("imsi", row->cell[PROG_IMSI]) &&
                                                        field_fits(FIELD_MCC, row->cell[PROG_MCC]);
}

static const struct table_shape prog = {SPREADSHEET_DELIMITERS, is_prog_row, prog_headings,
                                        .cells_min = PROG_KI + 1};

static bool recognise_prog(const struct source *source)
{
    return table_recognise(&prog, source);
}

static bool read_prog(struct import *import, struct error *error)
{
    return table_read(&prog, import, error);
}

const struct format pysim_prog_format = {
    .name = "pysim-prog",
    .title = "what pySim-prog --write-csv writes",
    .recognise = recognise_prog,
    .read = read_prog,
};
