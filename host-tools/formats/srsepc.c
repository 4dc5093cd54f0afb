/* srsEPC's user_db.csv, which has no header and has gained columns twice. */
#include "apdu/base/hex.h"
#include "apdu/base/names.h"
#include "apdu/base/printable.h"
#include "apdu/bcd.h"
#include "card/settings.h"
#include "formats/format.h"
#include "formats/record/cores.h"
#include "formats/syntax/table.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

static bool is_row(const struct source *source, const struct row *row)
{
    (void)source;
    return row->count >= 8 &&
           (names_match(row->cell[1], "mil") || names_match(row->cell[1], "xor"));
}

static bool is_row_without_auth(const struct source *source, const struct row *row)
{
    (void)source;
    return row->count >= 6 && field_fits("imsi", row->cell[1]) &&
           field_fits(FIELD_OP_TYPE, row->cell[3]);
}

static bool is_row_without_op_type(const struct source *source, const struct row *row)
{
    (void)source;
    return row->count >= 5 && row->count <= 6 && field_fits("imsi", row->cell[1]) &&
           hex_looks_like_key(row->cell[2]) && hex_looks_like_key(row->cell[3]);
}

#define HEADINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

static const struct table_shape shapes[] = {
    {SPREADSHEET_DELIMITERS, is_row,
     HEADINGS("Name", "Auth", "IMSI", "Key", "OP_Type", "OP/OPc", "AMF", "SQN", "QCI", "IP_alloc"),
     .cells_min = 8, .core = &srsepc_core},
    {SPREADSHEET_DELIMITERS, is_row_without_auth,
     HEADINGS("Name", "IMSI", "Key", "OP_Type", "OP/OPc", "AMF", "SQN", "QCI", "IP_alloc"),
     .cells_min = 6, .core = &srsepc_core},
    {SPREADSHEET_DELIMITERS, is_row_without_op_type,
     HEADINGS("Name", "IMSI", "Key", "OP", "AMF", "SQN"), .cells_min = 5, .core = &srsepc_core},
};

static const struct table_shape *find_shape(const struct source *source)
{
    for (size_t i = 0; i < COUNT_OF(shapes); i++)
        if (table_recognise(&shapes[i], source))
            return &shapes[i];
    return NULL;
}

static bool lists_oldest_columns(const char *line)
{
    char letters[256];
    size_t len = 0;
    for (; *line && len < sizeof letters - 1; line++)
        if (isalpha((unsigned char)*line))
            letters[len++] = *line;
    letters[len] = '\0';
    return strcasestr(letters, "NameIMSIKeyOPAMF");
}

/* In the oldest form, only the file's comment says that the fourth cell is OP and not OPc. */
static bool recognise(const struct source *source)
{
    const struct table_shape *shape = find_shape(source);
    if (!shape || shape->starts != is_row_without_op_type)
        return shape;
    for (size_t i = 0; i < source->head_count; i++)
        if (lists_oldest_columns(source->head[i]))
            return true;
    return false;
}

static bool read_file(struct import *import, struct error *error)
{
    const struct table_shape *shape = find_shape(import->source);
    return table_read(shape ? shape : shapes, import, error);
}

static void write_head(const struct export *export)
{
    fputs("# Name,Auth,IMSI,Key,OP_Type,OP/OPc,AMF,SQN,QCI,IP_alloc\n", export->out);
}

/* The file has no quoting, and a row that starts with '#' is a comment. */
static const char *kept_cell(json_t *kept, const char *heading, const char *otherwise)
{
    const char *name;
    const json_t *value;
    json_object_foreach (kept, name, value) {
        const char *text = json_string_value(value);
        if (names_match(name, heading) && text && !strchr("#=+-@'", *text) &&
            !strpbrk(text, ",\"") && is_printable(text))
            return text;
    }
    return otherwise;
}

/* NULL if the core is to choose one. */
static const char *static_address(json_t *kept)
{
    const char *address = kept_cell(kept, "IP_alloc", "dynamic");
    return !*address || names_match(address, "dynamic") ? NULL : address;
}

static bool reserve_address(struct export *export, const char *address, const char *imsi,
                            struct error *error)
{
    static const char remedy[] = "change IP_alloc in its " CORE_FIELDS;
    struct in_addr parsed;
    if (inet_pton(AF_INET, address, &parsed) != 1)
        return fail(error, ERROR_INPUT, "its static address is no IPv4 address; %s", remedy);
    if (!export->holders)
        export->holders = json_object();
    const char *holder = json_string_value(json_object_get(export->holders, address));
    if (holder)
        return fail(error, ERROR_INPUT, "card %s has its address %s too; %s", holder, address,
                    remedy);
    return json_object_set_new(export->holders, address, json_string(imsi)) == 0 ||
           fail_no_memory(error);
}

/* One bad or repeated address makes srsEPC refuse the whole file. */
static bool check_address(struct export *export, const struct pairs *card, json_t *kept,
                          struct error *error)
{
    const char *address = static_address(kept);
    return !address || reserve_address(export, address, pairs_get(card, "imsi"), error);
}

/* The file wants an OPc even where XOR has no use for one. */
static bool write_card(const struct export *export, const struct pairs *card, struct error *error)
{
    const char *imsi = pairs_get(card, "imsi");
    char name[sizeof "ue" + IMSI_MAX_DIGITS];
    uint64_t sqn;
    json_t *kept =
        core_next_sqn(card, &sqn, error) ? core_fields_of(card, &srsepc_core, error) : NULL;
    if (!kept)
        return false;
    const char *address = static_address(kept);
    snprintf(name, sizeof name, "ue%s", imsi);
    fprintf(export->out, "%s,%.3s,%s,%s,opc,%s,%s,%012" PRIx64 ",%s,%s\n",
            kept_cell(kept, "Name", name), pairs_get(card, "algo"), imsi, pairs_get(card, "k"),
            export_value(card, "opc", "00000000000000000000000000000000"),
            export_value(card, "amf", "8000"), sqn, kept_cell(kept, "QCI", "9"),
            address ? address : "dynamic");
    json_decref(kept);
    return true;
}

static const char *advise(const struct pairs *card)
{
    if (strlen(pairs_get(card, "imsi")) < IMSI_MAX_DIGITS)
        return "needs an IMSI of 15 digits: srsEPC pads a shorter one with zeros";
    return export_checks_xor_sqn(card) ? "needs sqn-check=off: srsEPC cannot resynchronise XOR"
                                       : NULL;
}

const struct format srsepc_format = {
    .name = "srsepc",
    .title = "srsEPC's user_db.csv",
    .recognise = recognise,
    .read = read_file,
    .write = write_card,
    .write_head = write_head,
    .algorithms = (const char *const[]){"milenage", "xor", NULL},
    .core = &srsepc_core,
    .check = check_address,
    .advise = advise,
};
