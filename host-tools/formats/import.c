#include "formats/import.h"

#include "apdu/base/names.h"
#include "apdu/bcd.h"
#include "card/crypto/aka.h"
#include "card/settings.h"
#include "formats/field.h"

#include <stdio.h>
#include <string.h>

void import_free(struct import *import)
{
    pairs_clear(&import->taken);
    pairs_clear(&import->ignored);
    pairs_clear(&import->fields);
    pairs_clear(&import->unread);
    pairs_clear(&import->mapped);
}

bool import_fail_at(const struct import *import, struct source_position position,
                    struct error *error)
{
    char line[32] = "", column[32] = "", label[LABEL_SIZE + 3] = "";
    if (position.line)
        snprintf(line, sizeof line, ", line %zu", position.line);
    if (position.column)
        snprintf(column, sizeof column, ", column %zu", position.column);
    if (position.label && *position.label)
        snprintf(label, sizeof label, " (%s)", position.label);
    error->line = position.line;
    error->column = position.column;
    return fail_in(error, "%s%s%s%s", import->source->name, line, column, label);
}

static bool note(struct pairs *notes, const char *name, struct error *error)
{
    if (notes->count == NOTES_MAX || pairs_get(notes, name))
        return true;
    return pairs_add(notes, name, "", error);
}

bool import_ignore(struct import *import, const char *what, struct error *error)
{
    return note(&import->ignored, what, error);
}

static const char *quote_for(const char *name)
{
    return name[strcspn(name, " ()[]$#&;|<>*?\"")] ? "'" : "";
}

/* A card can do without any field but its IMSI and its keys. */
static void offer_to_skip(const struct import *import, const char *field, const char *label,
                          struct error *error)
{
    const bool has_both = pairs_get(&import->fields, "op") && pairs_get(&import->fields, "opc");
    const bool is_needed = field_is(field, "imsi") || field_is(field, "k") ||
                           field_is(field, FIELD_MSIN) || field_is(field, FIELD_OP_TYPE) ||
                           (field_is_key(field) && !has_both);
    if (import->has_names && label && *label && !is_needed)
        error_append(error, "; --map %s%s=%s leaves that field out", quote_for(label), label,
                     quote_for(label));
}

bool import_put(struct import *import, const char *field, const char *value,
                struct source_position position, struct error *error)
{
    const char *earlier = pairs_get(&import->fields, field);
    if (strcmp(field, "imsi") == 0)
        value = imsi_without_prefix(value);
    if (strcmp(field, "algo") == 0)
        value = names_match(value, "mil")      ? "milenage"
                : names_match(value, "xor-3g") ? "xor"
                                               : value;
    if (!*value || (earlier && (field_is_key(field) ? strcasecmp : strcmp)(earlier, value) == 0))
        return true;
    if (earlier)
        return fail_at(import, position, error, "%s is given twice, with different values%s", field,
                       import->has_names ? "; --map NAME= leaves the wrong one out" : "");
    /* A spreadsheet's damage to a value is reported before any other error in its row. */
    if (!setting_is_intact(field, value, error)) {
        error_locate_setting(error, field);
        error_drop_places(error);
        offer_to_skip(import, field, position.label, error);
        return import_fail_at(import, position, error);
    }

    const size_t index = import->fields.count;
    if (index < POSITIONS_MAX) {
        import->positions[index].line = position.line;
        import->positions[index].column = position.column;
        strncpy(import->positions[index].label, position.label ? position.label : "",
                LABEL_SIZE - 1);
    }
    if (!pairs_add(&import->fields, field, value, error))
        return false;
    text_plain_spaces(import->fields.item[index].value);
    return true;
}

static struct source_position position_of(const struct import *import, const char *field,
                                          struct source_position otherwise)
{
    for (size_t i = 0; i < min_size(import->fields.count, POSITIONS_MAX); i++)
        if (names_match(import->fields.item[i].name, field))
            return (struct source_position){import->positions[i].line, import->positions[i].column,
                                            import->positions[i].label};
    return otherwise;
}

/* Returns the field that a setting came from. Most have the name of the setting. */
static const char *field_of(const struct import *import, const char *setting)
{
    const bool is_top = strcmp(setting, "top") == 0, is_topc = strcmp(setting, "topc") == 0;
    if (pairs_get(&import->fields, setting))
        return setting;
    if (strcmp(setting, "res-bits") == 0)
        return FIELD_RES_BYTES;
    if (pairs_get(&import->fields, FIELD_OP_VALUE) &&
        (is_top || is_topc || strncmp(setting, "op", 2) == 0))
        return FIELD_OP_VALUE;
    return is_top ? "op" : is_topc ? "opc" : setting;
}

/* Points the error at the field that gave its setting, or else at the card's own position. */
static void locate_at_field(const struct import *import, struct source_position card,
                            struct error *error)
{
    if (error->kind == ERROR_ENVIRONMENT)
        return;
    struct source_position field = card;
    if (*error->setting && !pairs_get(import->overrides, error->setting))
        field = position_of(import, field_of(import, error->setting), card);
    /* Such a label names the setting already. */
    if (field.label && names_match(field.label, error->setting))
        error_drop_places(error);
    if (field.label != card.label)
        offer_to_skip(import, error->setting, field.label, error);
    import_fail_at(import, field, error);
}

static bool is_number_at(const char *imsi, size_t offset, size_t len, const char *text)
{
    char digits[IMSI_SIZE];
    uint64_t ours, theirs;
    snprintf(digits, sizeof digits, "%.*s", (int)len, strlen(imsi) > offset ? imsi + offset : "");
    return decimal_decode(digits, UINT32_MAX, &ours) && decimal_decode(text, UINT32_MAX, &theirs) &&
           ours == theirs;
}

/* MCC and MNC are compared as numbers, since a spreadsheet may drop their leading zeros. */
static bool take_plmn(const struct pairs *fields, struct pairs *settings, struct error *error)
{
    const char *imsi = pairs_get(fields, "imsi");
    const char *mcc = pairs_get(fields, FIELD_MCC), *mnc = pairs_get(fields, FIELD_MNC);
    /* An IMSI that lost its zeros gets a better error later. */
    if (!imsi || !is_digits(imsi, IMSI_MAX_DIGITS - 1, IMSI_MAX_DIGITS))
        mcc = NULL;
    if (mcc && !is_number_at(imsi, 0, MCC_DIGITS, mcc))
        return fail_setting(error, FIELD_MCC, "'%.10s' is not the start of IMSI %s", mcc, imsi);
    if (!mnc || !imsi || pairs_get(settings, "mnc-length"))
        return true;
    const bool two = is_number_at(imsi, MCC_DIGITS, 2, mnc),
               three = is_number_at(imsi, MCC_DIGITS, 3, mnc);
    if (!two && !three && is_digits(imsi, IMSI_MAX_DIGITS - 1, IMSI_MAX_DIGITS))
        return fail_setting(error, FIELD_MNC, "'%.10s' is not the MNC of IMSI %s", mnc, imsi);
    if (!two && !three)
        return true;
    return pairs_add(settings, "mnc-length", three && (!two || strlen(mnc) == 3) ? "3" : "2",
                     error);
}

static bool join_imsi(struct import *import, struct error *error)
{
    const struct pairs *fields = &import->fields;
    const char *msin = pairs_get(fields, FIELD_MSIN), *plmn = pairs_get(fields, FIELD_PLMN);
    const char *mcc = pairs_get(fields, FIELD_MCC), *mnc = pairs_get(fields, FIELD_MNC);
    char imsi[2 * IMSI_SIZE], network[IMSI_SIZE];
    if (!msin || pairs_get(fields, "imsi"))
        return true;
    if (!plmn && (!mcc || !mnc))
        return fail(error, ERROR_INPUT, "the IMSI is missing: an MSIN needs its MCC and MNC");
    if (plmn)
        snprintf(network, sizeof network, "%.7s", plmn);
    else
        snprintf(network, sizeof network, "%s%.4s%s%.4s", &"000"[strnlen(mcc, MCC_DIGITS)], mcc,
                 mnc[1] ? "" : "0", mnc);
    snprintf(imsi, sizeof imsi, "%s%.15s", network, msin);
    if (!field_fits(FIELD_PLMN, network) || !is_imsi(imsi))
        return fail_setting(error, FIELD_MSIN, "with the MCC and MNC it makes no IMSI");
    /* A part may have lost its zeros, unless the IMSI comes out whole. */
    const bool may_lack_zeros = (*msin != '0' && !import->msin_is_quoted) || (!plmn && !mnc[1]);
    if (may_lack_zeros && strlen(imsi) < IMSI_MAX_DIGITS)
        return fail_setting(error, FIELD_MSIN,
                            "with the MCC and MNC it makes %zu digits, not 15; have leading zeros "
                            "been lost?",
                            strlen(imsi));
    const struct source_position position = position_of(import, FIELD_MSIN, at_line(0));
    return (mnc || import_put(import, FIELD_MNC, network + MCC_DIGITS, position, error)) &&
           import_put(import, "imsi", imsi, position, error);
}

static bool take_res_bytes(const struct pairs *fields, struct pairs *settings, struct error *error)
{
    const char *text = pairs_get(fields, FIELD_RES_BYTES);
    char bits[sizeof "256"];
    uint64_t len;
    if (!text || pairs_get(settings, "res-bits"))
        return true;
    if (!decimal_decode(text, AKA_KEY_MAX, &len))
        return fail_setting(error, FIELD_RES_BYTES, "needs a number of bytes");
    if (len == 0) /* hostapd writes 0 for the default */
        return true;
    snprintf(bits, sizeof bits, "%d", 8 * (int)len);
    return pairs_add(settings, "res-bits", bits, error);
}

static bool is_algorithm(const struct pairs *settings, const char *name)
{
    const char *algorithm = pairs_get(settings, "algo");
    return algorithm && names_match(algorithm, name);
}

/* The setting that a field stands for; NULL if it only says something about another. */
static bool setting_for(const struct import *import, const char *field, bool is_tuak,
                        const char **setting, struct error *error)
{
    static const char *const remarks[] = {FIELD_MCC,  FIELD_MNC,  FIELD_OP_TYPE, FIELD_RES_BYTES,
                                          FIELD_PLMN, FIELD_MSIN, NULL};
    const char *type = pairs_get(&import->fields, FIELD_OP_TYPE);
    const char *op = pairs_get(&import->fields, "op"), *opc = pairs_get(&import->fields, "opc");
    /* Beside another value under opc, op is the OP whatever the type says. They must agree. */
    const bool has_both = op && opc && strcasecmp(op, opc) != 0;
    *setting = field;
    if (strcmp(field, FIELD_OP_VALUE) == 0 || (type && !has_both && strcmp(field, "op") == 0)) {
        if (!type)
            return fail_setting(error, FIELD_OP_TYPE,
                                "must say whether this is op or opc; without such a field, give "
                                "--map 'NAME=opc' or --map 'NAME=op'");
        if (!names_match(type, "op") && !names_match(type, "opc"))
            return fail_setting(error, FIELD_OP_TYPE, "must say whether this is op or opc");
        *setting = names_match(type, "op") ? "op" : "opc";
    }
    if (strcmp(field, "opc") == 0 && type && names_match(type, "op") && !op)
        return fail_setting(error, FIELD_OP_TYPE, "says op, but the value stands under opc");
    /* Other tools keep TUAK's values under Milenage's names. */
    if (is_tuak && (strcmp(*setting, "op") == 0 || strcmp(*setting, "opc") == 0))
        *setting = strcmp(*setting, "op") == 0 ? "top" : "topc";
    if (names_index(remarks, field) >= 0)
        *setting = NULL;
    return true;
}

static bool gather(struct import *import, struct pairs *settings, struct error *error)
{
    const struct pairs *fields = &import->fields, *overrides = import->overrides;
    const bool is_tuak = is_algorithm(pairs_get(overrides, "algo") ? overrides : fields, "tuak");
    for (size_t i = 0; i < fields->count; i++) {
        const char *setting;
        if (!setting_for(import, fields->item[i].name, is_tuak, &setting, error))
            return false;
        if (!setting || pairs_get(overrides, setting))
            continue;
        if (!pairs_add(settings, setting, fields->item[i].value, error) ||
            (!strpbrk(setting, "/:") && strcmp(setting, CORE_FIELDS) != 0 &&
             !note(&import->taken, setting, error)))
            return false;
    }
    for (size_t i = 0; i < overrides->count; i++)
        if (!pairs_add(settings, overrides->item[i].name, overrides->item[i].value, error))
            return false;
    return take_plmn(fields, settings, error) && take_res_bytes(fields, settings, error);
}

/* Adds the fields that were not read. True if one of them may be a key. */
static bool list_unread(const struct import *import, struct error *error)
{
    const struct pairs *unread = &import->unread;
    for (size_t i = 0; i < unread->count; i++)
        error_append(error, "%s%.30s", i ? ", " : "; not read: ", unread->item[i].name);
    return unread->count > 0 && *unread->item->value;
}

/* Nothing tells an OP from an OPc, so the advice never prefers one. */
static bool fail_no_operator_key(const struct import *import, enum aka_algorithm algorithm,
                                 struct error *error)
{
    const char *op = aka_op_name(algorithm), *opc = aka_opc_name(algorithm);
    error_set(error, ERROR_INPUT, "the key %s or %s is missing", op, opc);
    if (list_unread(import, error))
        error_append(error,
                     "; if the file has it, say which of the two it is: --map 'NAME=%s' or "
                     "--map 'NAME=%s'",
                     opc, op);
    else
        error_append(
            error,
            "; they differ, so give the one that you have under its own name: %s=HEX or %s=HEX",
            opc, op);
    return false;
}

/* An unknown algorithm gets a better error later. */
static bool needs_operator_key(const struct pairs *settings)
{
    const char *algorithm = pairs_get(settings, "algo");
    return !algorithm || !*algorithm || is_algorithm(settings, "milenage") ||
           is_algorithm(settings, "tuak");
}

/* No key may be left to its random default, since that would never match the network's. */
static bool check_complete(const struct import *import, const struct pairs *settings,
                           struct error *error)
{
    const enum aka_algorithm algorithm = is_algorithm(settings, "tuak") ? AKA_TUAK : AKA_MILENAGE;
    if (!pairs_get(settings, "imsi")) {
        error_set(error, ERROR_INPUT, "the IMSI is missing");
        list_unread(import, error);
        if (import->unread.count > 0)
            error_append(error, "; if one of these is it, give --map NAME=imsi");
        return false;
    }
    if (!pairs_get(settings, "k")) {
        error_set(error, ERROR_INPUT, "the key k (Ki) is missing");
        error_append(error, "%s",
                     list_unread(import, error) ? "; if one of these is K, give --map NAME=k"
                                                : "; k=HEX gives it to every card");
        return false;
    }
    if (needs_operator_key(settings) && !pairs_get(settings, aka_op_name(algorithm)) &&
        !pairs_get(settings, aka_opc_name(algorithm)))
        return fail_no_operator_key(import, algorithm, error);
    return true;
}

void import_warn(const struct import *import, const char *text)
{
    if (import->warn)
        import->warn(import->context, text);
}

bool import_card(struct import *import, struct source_position position, struct error *error)
{
    struct pairs settings = {0};
    const bool made = join_imsi(import, error) && gather(import, &settings, error) &&
                      check_complete(import, &settings, error) &&
                      import->add_card(import->context, &settings, error);
    if (made)
        import->count++;
    else
        locate_at_field(import, position, error);
    if (import->source->file)
        text_file_used(import->source->file);
    pairs_clear(&settings);
    pairs_clear(&import->fields);
    return made;
}
