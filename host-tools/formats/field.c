#include "formats/field.h"

#include "apdu/base/digits.h"
#include "apdu/base/hex.h"
#include "apdu/base/names.h"
#include "card/crypto/aka.h"
#include "card/settings.h"

#include <ctype.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    NAME_SIZE = 48,
    SETTINGS_MAX = 1024,
};

/* The names are in the form that squeeze() gives. */
static const struct alias {
    const char *name, *field;
    enum naming naming;
} aliases[] = {
    {"supi", "imsi", NAMED_PLAINLY},
    {"ueid", "imsi", NAMED_LOOSELY},
    {"subscriberid", "imsi", NAMED_LOOSELY},
    {"mcc", FIELD_MCC, NAMED_PLAINLY},
    {"mnc", FIELD_MNC, NAMED_PLAINLY},
    {"msin", FIELD_MSIN, NAMED_PLAINLY},
    {"shortimsi", FIELD_MSIN, NAMED_LOOSELY},
    {"plmn", FIELD_PLMN, NAMED_LOOSELY},
    {"plmnid", FIELD_PLMN, NAMED_LOOSELY},
    {"hplmn", FIELD_PLMN, NAMED_LOOSELY},
    {"mnclen", "mnc-length", NAMED_PLAINLY},
    {"icc", "iccid", NAMED_PLAINLY},

    {"ki", "k", NAMED_PLAINLY},
    {"key", "k", NAMED_PLAINLY},
    {"authkey", "k", NAMED_PLAINLY},
    {"secretkey", "k", NAMED_LOOSELY},
    {"permanentkey", "k", NAMED_LOOSELY},
    {"usimapik", "k", NAMED_LOOSELY},
    {"optype", FIELD_OP_TYPE, NAMED_PLAINLY},
    {"opopc", FIELD_OP_VALUE, NAMED_PLAINLY},
    {"opisopc", FIELD_IS_OPC, NAMED_PLAINLY},
    {"isopc", FIELD_IS_OPC, NAMED_PLAINLY},
    {"auth", "algo", NAMED_PLAINLY},
    {"algorithm", "algo", NAMED_PLAINLY},
    {"reslen", FIELD_RES_BYTES, NAMED_PLAINLY},

    /* TS 29.505, AuthenticationSubscription */
    {"encpermanentkey", "k", NAMED_LOOSELY},
    {"encopckey", "opc", NAMED_LOOSELY},
    {"enctopckey", "topc", NAMED_LOOSELY},
    {"algorithmid", "algo", NAMED_LOOSELY},
    {"authenticationmanagementfield", "amf", NAMED_LOOSELY},
    {"sequencenumber", "sqn", NAMED_LOOSELY},
    {"protectionparameterid", FIELD_ENCRYPTION, NAMED_PLAINLY},
    {"encryptionkey", FIELD_ENCRYPTION, NAMED_PLAINLY},
    {"encryptionalgorithm", FIELD_ENCRYPTION, NAMED_PLAINLY},

    {"protectionscheme", FIELD_SCHEME_NUMBER, NAMED_PLAINLY},
    {"homenetworkpublickey", "suci-key", NAMED_PLAINLY},
    {"homenetworkpublickeyid", "suci-key-id", NAMED_PLAINLY},

    {"pin", "pin1", NAMED_PLAINLY},
    {"chv1", "pin1", NAMED_PLAINLY},
    {"chv2", "pin2", NAMED_PLAINLY},
    {"puk", "puk1", NAMED_PLAINLY},
    {"adm", "adm1", NAMED_PLAINLY},
    {"pinadm", "adm1", NAMED_PLAINLY},
};

/* These may stand around a name, as in "Auth OPC", "UE1_AMF" and "opcValue". */
static const char *const words_before[] = {"authentication", "auth", "usim",  "sim",   "ue",
                                           "subscriber",     "lte",  "start", "first", "full",
                                           "milenage",       NULL};
static const char *const words_after[] = {"value", "key", "start", NULL};

static bool cut_ending(char *name, const char *ending)
{
    const size_t len = strlen(name), cut = strlen(ending);
    if (len <= cut || strcmp(name + len - cut, ending) != 0)
        return false;
    name[len - cut] = '\0';
    return true;
}

/* Keeps letters and digits, in lower case. It drops a final "hex" and a remark in brackets. */
static void squeeze(const char *name, char squeezed[NAME_SIZE])
{
    size_t len = 0;
    for (; *name && *name != '(' && *name != '[' && len < NAME_SIZE - 1; name++)
        if (isalnum((unsigned char)*name))
            squeezed[len++] = (char)tolower((unsigned char)*name);
    squeezed[len] = '\0';
    cut_ending(squeezed, "hex");
}

/* Our own settings, sorted by their squeezed names. It is filled once. */
static struct own_name {
    char squeezed[NAME_SIZE];
    const char *name;
} own_names[SETTINGS_MAX];
static size_t own_count;

static int compare_names(const void *one, const void *other)
{
    return strcmp(one, other);
}

static void list_own_names(void)
{
    struct setting_info setting;
    for (; own_count < SETTINGS_MAX && setting_info_at(own_count, &setting); own_count++) {
        squeeze(setting.name, own_names[own_count].squeezed);
        own_names[own_count].name = setting.name;
    }
    qsort(own_names, own_count, sizeof *own_names, compare_names);
}

static const char *own_setting(const char *squeezed)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, list_own_names);
    const struct own_name *own =
        bsearch(squeezed, own_names, own_count, sizeof *own_names, compare_names);
    return own ? own->name : NULL;
}

/* Settings such as sim-k count only as we spell them: elsewhere "SIM K" is the card's K. */
static bool is_of_one_application(const char *setting)
{
    const char *sim = strstr(setting, "sim");
    return sim && sim - setting <= 1 && strchr("-2", sim[strlen("sim")]);
}

static struct meaning look_up(const char *squeezed)
{
    for (const struct alias *alias = aliases; alias < aliases + COUNT_OF(aliases); alias++)
        if (alias->name[0] == squeezed[0] && strcmp(alias->name, squeezed) == 0)
            return (struct meaning){alias->field, .naming = alias->naming};
    const char *own = own_setting(squeezed);
    return (struct meaning){own && !is_of_one_application(own) ? own : NULL,
                            .naming = NAMED_PLAINLY};
}

static bool is_key_or_imsi(const char *field)
{
    return field_is_key(field) || field_is(field, "imsi");
}

static bool takes_words_around(const char *field)
{
    static const char *const others[] = {"algo", "amf", "sqn", FIELD_IS_OPC, NULL};
    return is_key_or_imsi(field) || (field && names_index(others, field) >= 0);
}

/* Takes one word, and any number behind it, off the front. */
static bool cut_word_before(const char **name)
{
    for (const char *const *word = words_before; *word; word++) {
        if (strncmp(*name, *word, strlen(*word)) == 0) {
            *name += strlen(*word);
            *name += strspn(*name, "0123456789");
            return true;
        }
    }
    return false;
}

static struct meaning look_up_loosely(char *squeezed)
{
    const char *const *ending = words_after;
    do {
        const char *name = squeezed;
        do {
            const char *field = look_up(name).field;
            if (takes_words_around(field))
                return (struct meaning){field, .naming = NAMED_LOOSELY};
        } while (cut_word_before(&name));
        while (*ending && !cut_ending(squeezed, *ending))
            ending++;
    } while (*ending);
    return (struct meaning){0};
}

/* Of security.sqn.$numberLong or msisdn.0, the last part that is a name. */
static struct meaning look_up_last_part(const char *name)
{
    char part[NAME_SIZE] = "", squeezed[NAME_SIZE];
    for (size_t len; *name; name += len + (name[len] == '.')) {
        len = strcspn(name, ".");
        if (*name != '$' && strncmp(name, "0", len) != 0)
            snprintf(part, sizeof part, "%.*s", (int)min_size(len, sizeof part), name);
    }
    squeeze(part, squeezed);
    struct meaning meaning = look_up(squeezed);
    if (!meaning.field || meaning.naming == NAMED_LOOSELY)
        return meaning.field ? meaning : look_up_loosely(squeezed);
    static const char *const others[] = {"amf", "sqn", "msisdn", FIELD_OP_TYPE, NULL};
    const bool is_sure = is_key_or_imsi(meaning.field) || names_index(others, meaning.field) >= 0;
    meaning.naming = is_sure ? NAMED_BY_LAST_PART : NAMED_LOOSELY;
    return meaning;
}

/* A key that is encrypted for transport has the right length, but would make a wrong card. */
static bool is_encrypted(const char *name)
{
    return strcasestr(name, "(enc)") ||
           (strcasestr(name, "encrypted") && !strcasestr(name, "unencrypted"));
}

struct meaning field_meaning(const char *name)
{
    char squeezed[NAME_SIZE];
    if (is_encrypted(name))
        return (struct meaning){0};
    if (strchr(name, ':') && setting_exists(name))
        return (struct meaning){name, .naming = NAMED_PLAINLY};
    squeeze(name, squeezed);
    const char *own = own_setting(squeezed);
    /* A vendor's column "UICC" is a card's number or type. */
    struct meaning meaning = {own, .naming = field_is(own, "uicc") ? NAMED_LOOSELY : NAMED_PLAINLY};
    if (!own || strcasecmp(own, name) != 0)
        meaning = look_up(squeezed);
    if (!meaning.field && (cut_ending(squeezed, "decimal") || cut_ending(squeezed, "dec")))
        return (struct meaning){strcmp(squeezed, "sqn") == 0   ? "sqn"
                                : strcmp(squeezed, "acc") == 0 ? "acc"
                                                               : NULL,
                                NAMED_PLAINLY, BASE_DECIMAL};
    if (!meaning.field)
        meaning = strchr(name, '.') && !strchr(name, ' ') ? look_up_last_part(name)
                                                          : look_up_loosely(squeezed);
    meaning.base = strcasestr(name, "hex")    ? BASE_HEX
                   : strcasestr(name, "(dec") ? BASE_DECIMAL
                                              : BASE_UNKNOWN;
    return meaning;
}

struct meaning field_mapped(const struct pairs *map, const char *name)
{
    const char *ours = map ? pairs_get(map, name) : NULL;
    struct meaning meaning = field_meaning(ours ? ours : name);
    if (ours)
        meaning.naming = NAMED_BY_USER;
    return meaning;
}

const char *field_by_value(const char *name, const char *value)
{
    if (field_fits(FIELD_OP_TYPE, value) && strcasestr(name, "type"))
        return FIELD_OP_TYPE;
    /* An OPc of "0" is rather a key that a spreadsheet took for a number. */
    if (!isdigit((unsigned char)*value) && op_type_of_switch(value))
        return field_is(field_meaning(name).field, "opc") ? FIELD_IS_OPC : NULL;
    const bool says_imsi = imsi_without_prefix(value) != value && field_fits("imsi", value);
    return says_imsi && names_match(name, "id") ? "imsi" : NULL;
}

unsigned long field_owner(const char *name)
{
    char squeezed[NAME_SIZE];
    const char *rest = squeezed;
    squeeze(name, squeezed);
    if (!cut_word_before(&rest) || !isdigit((unsigned char)rest[-1]))
        return 0;
    return strtoul(strpbrk(squeezed, "0123456789"), NULL, 10) + 1;
}

bool field_ends_range(const char *name)
{
    static const char *const names[] = {"count",   "uecount", "numue",   "numberofue", "nbusers",
                                        "ueidend", "imsiend", "endimsi", "lastimsi",   NULL};
    char squeezed[NAME_SIZE];
    squeeze(name, squeezed);
    return names_index(names, squeezed) >= 0;
}

bool field_is(const char *field, const char *name)
{
    return field && strcmp(field, name) == 0;
}

bool field_is_identity(const char *field)
{
    return field_is(field, "imsi") || field_is(field, FIELD_MSIN);
}

bool field_is_key(const char *field)
{
    static const char *const keys[] = {"k", "op", "opc", "top", "topc", FIELD_OP_VALUE, NULL};
    return field && names_index(keys, field) >= 0;
}

const char *op_type_of_switch(const char *value)
{
    bool is_opc;
    if (!switch_decode(value, &is_opc))
        return NULL;
    return is_opc ? "opc" : "op";
}

const char *imsi_without_prefix(const char *text)
{
    if (strncasecmp(text, "imsi", strlen("imsi")) != 0)
        return text;
    text += strlen("imsi");
    return text + strspn(text, "-_: ");
}

bool field_fits(const char *field, const char *value)
{
    uint8_t bytes[AKA_SQN_LEN];
    if (field_is_key(field))
        return hex_looks_like_key(value);
    if (field_is(field, "imsi"))
        return is_digits(imsi_without_prefix(value), IMSI_MAX_DIGITS - 2, IMSI_MAX_DIGITS);
    if (field_is(field, FIELD_MSIN))
        return is_digits(value, 1, IMSI_MAX_DIGITS);
    if (field_is(field, FIELD_MCC) || field_is(field, FIELD_MNC))
        return is_digits(value, 1, MCC_DIGITS);
    if (field_is(field, FIELD_PLMN))
        return is_digits(value, MCC_DIGITS + 2, MCC_DIGITS + 3);
    if (field_is(field, "amf"))
        return hex_decode_exact(value, bytes, AKA_AMF_LEN);
    if (field_is(field, "sqn"))
        return hex_decode_exact(value, bytes, AKA_SQN_LEN);
    if (field_is(field, "uicc"))
        return names_match(value, "on") || names_match(value, "off");
    if (field_is(field, FIELD_OP_TYPE))
        return names_match(value, "op") || names_match(value, "opc");
    if (field_is(field, FIELD_IS_OPC))
        return op_type_of_switch(value);
    /* COMP128 fits so that it is refused, and does not become Milenage. */
    return field_is(field, "algo") && (names_index(aka_algorithm_names, value) >= 0 ||
                                       strncasecmp(value, "comp128", strlen("comp128")) == 0);
}
