/* From a value as another tool writes it to the text of a setting. */
#include "apdu/base/digits.h"
#include "apdu/base/hex.h"
#include "apdu/base/names.h"
#include "card/crypto/aka.h"
#include "card/settings.h"
#include "formats/record/cores.h"
#include "formats/record/steps.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    ACC_LEN = 2,
};

/* A value that we write in hex of a fixed length, and that others may write in decimal. */
struct number {
    const char *field, *text;
    size_t len;
    enum base base;
    bool is_hex, is_decimal; /* what it can be read as */
    uint64_t hex, decimal;
};

static bool is_typed_as_number(const struct node *node)
{
    return node->kind == NODE_NUMBER || strncasecmp(node->name, "$number", strlen("$number")) == 0;
}

static void read_both_ways(struct number *number)
{
    const uint64_t max = UINT64_MAX >> 8 * (sizeof max - number->len);
    const char *digits = number->text + (strncasecmp(number->text, "0x", 2) == 0 ? 2 : 0);
    uint8_t whole[AKA_SQN_LEN];
    number->is_decimal = decimal_decode(number->text, max, &number->decimal);
    if (hex_decode_exact(number->text, whole, number->len)) {
        number->is_hex = true;
        number->hex = load_uint(whole, number->len);
        if (number->base != BASE_DECIMAL)
            number->base = BASE_HEX;
    } else if (*digits && !digits[strspn(digits, "0123456789abcdefABCDEF")]) {
        number->is_hex = strlen(digits) < 2 * number->len;
        number->hex = strtoull(digits, NULL, 16);
    }
    if (number->base == BASE_HEX_IF_PADDED)
        number->base = number->text[0] == '0' ? BASE_HEX : BASE_UNKNOWN;
}

static bool fail_two_readings(const struct number *number, const char *label, struct error *error)
{
    const int digits = 2 * (int)number->len;
    return fail(error, ERROR_INPUT,
                "%s is %0*" PRIx64 " if it is hex, and %0*" PRIx64 " if it is decimal; choose with "
                "--map '%.40s=%s-hex' or --map '%.40s=%s-decimal'",
                number->text, digits, number->hex, digits, number->decimal, label, number->field,
                label, number->field);
}

static bool choose_reading(struct number *number, const char *label, uint64_t *value,
                           struct error *error)
{
    read_both_ways(number);
    *value = number->base == BASE_DECIMAL || !number->is_hex ? number->decimal : number->hex;
    if (number->base == BASE_DECIMAL && !number->is_decimal)
        return fail(error, ERROR_INPUT, "must be a whole number of up to %zu bits",
                    8 * number->len);
    if (!number->is_hex && (number->base == BASE_HEX || !number->is_decimal))
        return fail(error, ERROR_INPUT, "needs %zu hex digits", 2 * number->len);
    if (number->base == BASE_UNKNOWN && number->is_hex && number->is_decimal &&
        number->hex != number->decimal)
        return fail_two_readings(number, label, error);
    return true;
}

static bool put_number(const struct record *record, const struct node *node,
                       const struct core *core, struct error *error)
{
    const struct source_position position = node_position(record, node);
    const bool is_sqn = field_is(node->meaning.field, "sqn");
    struct number number = {node->meaning.field, node->text, is_sqn ? AKA_SQN_LEN : ACC_LEN,
                            .base = node->meaning.base};
    if (number.base == BASE_UNKNOWN && is_sqn && is_typed_as_number(node)) {
        number.base = BASE_DECIMAL;
    } else if (number.base == BASE_UNKNOWN && is_sqn && core) {
        number.base = core->sqn_base;
        if (number.base == BASE_DECIMAL && node->text[0] == '0' && node->text[1])
            return fail_at(
                record->import, position, error,
                "looks like hex; write it as a decimal number, or give --map sqn=sqn-hex");
    }

    uint64_t value;
    char text[HEX_SIZE(sizeof value)];
    if (!setting_is_intact(number.field, node->text, error) ||
        !choose_reading(&number, position.label, &value, error))
        return import_fail_at(record->import, position, error);
    if (is_sqn && core && core->sqn_is_next)
        value = value > SQN_STEP ? value - SQN_STEP : 0;
    snprintf(text, sizeof text, "%0*" PRIx64, 2 * (int)number.len, value);
    return import_put(record->import, number.field, text, position, error);
}

static bool put_scheme(const struct record *record, const struct node *node, struct error *error)
{
    uint64_t scheme = 0;
    if (!names_match(node->text, "null") &&
        !decimal_decode(node->text, COUNT_OF(numbered_suci_schemes) - 2, &scheme))
        return fail_at(record->import, node_position(record, node), error, "must be 0, 1 or 2");
    return import_put(record->import, "suci-scheme", numbered_suci_schemes[scheme],
                      node_position(record, node), error);
}

static bool put_op_type(const struct record *record, const struct node *node, struct error *error)
{
    const char *type = op_type_of_switch(node->text);
    if (!type)
        return fail_at(record->import, node_position(record, node), error, "must be true or false");
    return import_put(record->import, FIELD_OP_TYPE, type, node_position(record, node), error);
}

static bool is_binary(const char *text)
{
    while (isprint((unsigned char)*text))
        text++;
    return *text;
}

/* Whether the digits of a number might not be all that the value had, or might be hex. */
static bool must_be_text(const char *field, const char *digits)
{
    static const char *const codes[] = {"amf", "pin1", "pin2", "puk1", "puk2", "adm1", NULL};
    if (field_is(field, "imsi"))
        return !is_digits(digits, IMSI_MAX_DIGITS, IMSI_MAX_DIGITS);
    return field_is_key(field) || names_index(codes, field) >= 0;
}

bool record_put(const struct record *record, const struct node *node, const struct core *core,
                struct error *error)
{
    const char *field = node->meaning.field;
    const struct source_position position = node_position(record, node);
    if (node->kind == NODE_MAPPING)
        return import_put(record->import, field, node->name, at_line(node->line), error);
    if (field_is(field, "sqn") || field_is(field, "acc"))
        return pairs_get(record->import->overrides, field) || put_number(record, node, core, error);
    if (field_is(field, FIELD_SCHEME_NUMBER))
        return put_scheme(record, node, error);
    if (field_is(field, FIELD_IS_OPC))
        return put_op_type(record, node, error);
    if (record->syntax == SYNTAX_SQL && field_is_key(field) && is_binary(node->text) &&
        !hex_looks_like_key(node->text) && !pairs_get(record->import->overrides, field))
        return fail_at(record->import, position, error,
                       "the key is binary; dump the database with --hex-blob");
    if (field_is(field, "algo") && core && core->algo_is_for_2g && is_digits(node->text, 1, 1))
        return import_ignore(record->import, "the 2G algorithm", error);
    if (field_is(field, FIELD_MSIN))
        record->import->msin_is_quoted = node->kind == NODE_TEXT;
    if (is_typed_as_number(node) && must_be_text(field, node->text))
        return fail_at(record->import, position, error,
                       "must be a string: a number has lost its leading zeros");
    return import_put(record->import, field, node->text, position, error);
}
