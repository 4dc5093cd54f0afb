#include "formats/table.h"

#include "apdu/hex.h"
#include "apdu/names.h"
#include "formats/field.h"

#include <string.h>

enum {
    KEY_DIGITS_MIN = 24,
};

struct layout {
    char delimiter;
    size_t line; /* of the first row */
};

struct table {
    const struct table_shape *shape;
    struct import *import;
    struct row *row;
    struct pairs headings; /* each with its field, or with nothing */
};

bool looks_like_key(const char *cell)
{
    size_t run = 0;
    for (; *cell && run < KEY_DIGITS_MIN; cell++)
        run = hex_digit(*cell) >= 0 ? run + 1 : *cell == ' ' || *cell == ':' ? run : 0;
    return run == KEY_DIGITS_MIN;
}

static bool is_comment(const char *line)
{
    return line[strspn(line, " \t\"")] == '#';
}

/* The first line that starts the table, and of the delimiters the one that makes most cells of it.
 */
static bool find_layout(const struct table_shape *shape, const struct source *source,
                        struct layout *layout)
{
    struct error ignored;
    size_t most = 0;
    *layout = (struct layout){shape->delimiters[0], SIZE_MAX};
    for (const char *delimiter = shape->delimiters; *delimiter; delimiter++) {
        struct row *row = row_new(*delimiter, &ignored);
        for (size_t line = 1; row && line <= min_size(source->head_count, layout->line); line++) {
            const char *text = source->head[line - 1];
            if (!is_comment(text) && row_read(row, text, &ignored) && row->complete &&
                shape->starts(row) && (line < layout->line || row->count > most)) {
                *layout = (struct layout){*delimiter, line};
                most = row->count;
            }
            row_drop(row);
        }
        row_free(row);
    }
    return most > 0;
}

bool table_recognise(const struct table_shape *shape, const struct source *source)
{
    struct layout layout;
    return find_layout(shape, source, &layout);
}

static bool add_heading(struct table *table, const char *heading, struct error *error)
{
    const char *field = field_named(heading);
    return pairs_add(&table->headings, heading, field ? field : "", error);
}

/* Files that were joined repeat their header. */
static bool is_header_again(const struct table *table)
{
    const struct row *row = table->row;
    for (size_t i = 0; i < row->count; i++)
        if (i >= table->headings.count || !names_match(row->cell[i], table->headings.item[i].name))
            return false;
    return true;
}

static bool is_null(const char *field, const char *cell)
{
    return strcmp(field, "spn") != 0 && strcmp(field, "suci-scheme") != 0 &&
           (strcmp(cell, "None") == 0 || names_match(cell, "null"));
}

static bool take_row(struct table *table, size_t line, struct error *error)
{
    struct import *import = table->import;
    const struct row *row = table->row;
    if (row->count == 0 || is_header_again(table))
        return true;
    if (row->count > table->headings.count)
        return fail_at(import, ((struct place){line, row->count, NULL}), error,
                       "a cell beyond the table's %zu columns", table->headings.count);
    if (row->seen < table->shape->cells_min)
        return fail_at(import, at_line(line), error, "%zu cells, where this format has %zu",
                       row->seen, table->shape->cells_min);

    for (size_t i = 0; i < row->count; i++) {
        const char *heading = table->headings.item[i].name, *field = table->headings.item[i].value;
        const struct place place = {line, i + 1, heading};
        if (!*row->cell[i] || is_null(field, row->cell[i]))
            continue;
        if (*field ? !import_put(import, field, row->cell[i], place, error)
                   : !import_ignore(import, *heading ? heading : "a column without a name", error))
            return false;
    }
    return import_card(import, at_line(line), error);
}

static bool take_header(struct table *table, struct error *error)
{
    for (size_t i = 0; i < table->row->seen; i++)
        if (!add_heading(table, table->row->cell[i], error))
            return false;
    return true;
}

/* Under a header, a first cell may start with '#', as in "#12,001010000000012,...". */
static bool is_skipped(const struct table *table, const char *text)
{
    return is_comment(text) && (table->shape->headings || text[strspn(text, " \t\"") + 1] == ' ' ||
                                !looks_like_key(text));
}

/* What stands above the table is a title, unless it holds a key: then it is a damaged row. */
static bool pass_title(struct table *table, const char *text, bool *is_row, struct error *error)
{
    *is_row = !is_comment(text) && looks_like_key(text) && table->shape->headings;
    if (*is_row || is_comment(text) || !text[strspn(text, " \t,;|\"")])
        return true;
    return import_ignore(table->import, "the text above the table", error);
}

static bool read_rows(struct table *table, size_t first_line, struct error *error)
{
    struct source *source = table->import->source;
    size_t line = 0; /* where the row began */
    char *text;
    while (source_line(source, &text, error)) {
        if (!text)
            return table->row->complete ||
                   fail_at(table->import, at_line(line), error, "a quote is never closed");
        if (table->row->complete) {
            bool is_row = !is_skipped(table, text);
            line = source->line_number;
            if (line < first_line && !pass_title(table, text, &is_row, error))
                return false;
            if (!is_row)
                continue;
        }
        if (!row_read(table->row, text, error))
            return import_fail_at(table->import, at_line(line), error);
        if (table->row->complete &&
            !(table->headings.count ? take_row(table, line, error) : take_header(table, error)))
            return false;
    }
    return false;
}

bool table_read(const struct table_shape *shape, struct import *import, struct error *error)
{
    struct layout layout;
    if (!find_layout(shape, import->source, &layout) && !shape->headings)
        return fail_at(import, at_line(0), error, "no header with a column 'imsi' was found");
    struct table table = {shape, import, .row = row_new(layout.delimiter, error)};
    bool read = table.row;
    for (const char *const *heading = shape->headings; read && heading && *heading; heading++)
        read = add_heading(&table, *heading, error);
    read = read && read_rows(&table, layout.line == SIZE_MAX ? 0 : layout.line, error);
    row_free(table.row);
    pairs_clear(&table.headings);
    return read;
}
