/* The one table of what other tools call our settings, whatever the syntax of their files. */
#pragma once

#include "apdu/base/pairs.h"

/* These are no settings, but say something about one. */
#define FIELD_MCC "mcc"
#define FIELD_MNC "mnc"
#define FIELD_PLMN "plmn" /* MCC and MNC in one */
#define FIELD_MSIN "msin"
#define FIELD_OP_TYPE "op-type" /* "op" or "opc": which of them FIELD_OP_VALUE is */
#define FIELD_OP_VALUE "op-value"
#define FIELD_IS_OPC "op-is-opc" /* FIELD_OP_TYPE as a switch */
#define FIELD_RES_BYTES "res-bytes"
#define FIELD_SCHEME_NUMBER "suci-scheme-number"
#define FIELD_ENCRYPTION "encryption" /* what the keys are encrypted with, if anything */

/* How a name came by its meaning. The surest comes first. */
enum naming {
    NAMED_BY_USER,
    NAMED_PLAINLY,
    NAMED_BY_LAST_PART, /* as in security.k */
    NAMED_LOOSELY,      /* it counts only if the value fits */
};

enum base {
    BASE_UNKNOWN,
    BASE_HEX,
    BASE_DECIMAL,
    BASE_HEX_IF_PADDED, /* with zeros in front */
};

struct meaning {
    const char *field; /* a setting or one of the above; NULL if the name is not known */
    enum naming naming;
    enum base base; /* if the name says so, as sqn-decimal does */
};

/* The field may point into `name`. */
struct meaning field_meaning(const char *name);
/* The same, unless the user's `map` of THEIRS=OURS has the name. `map` may be NULL. */
struct meaning field_mapped(const struct pairs *map, const char *name);
/* The field of a name that only its value settles, as in "type: OPc"; otherwise NULL. */
const char *field_by_value(const char *name, const char *value);
/* Whose field it is, by the number in a name such as UE2_IMSI: that number plus 1, or else 0. */
unsigned long field_owner(const char *name);
/* Whether a field of this name says how many IMSIs a range has, or where it ends. */
bool field_ends_range(const char *name);
bool field_is(const char *field, const char *name);
/* The IMSI, or its MSIN. */
bool field_is_identity(const char *field);
/* K, and the operator's keys. */
bool field_is_key(const char *field);
/* Whether a value looks as those of the field do. False for a field that has no look of its own. */
bool field_fits(const char *field, const char *value);
/* The FIELD_OP_TYPE that a value of FIELD_IS_OPC stands for; NULL if it is no switch. */
const char *op_type_of_switch(const char *value);
/* Passes over "imsi-" or "IMSI" in front of the digits. */
const char *imsi_without_prefix(const char *text);
