#include "formats/record/cores.h"

#include "apdu/base/hex.h"
#include "apdu/base/names.h"
#include "card/settings.h"

#include <string.h>

const struct core srsepc_core = {"srsepc", "IP_alloc",          SYNTAX_TABLE,
                                 BASE_HEX, .sqn_is_next = true, .keeps_fields = true};
const struct core open5gs_core = {"open5gs",    "security",          SYNTAX_JSON | SYNTAX_TABLE,
                                  BASE_DECIMAL, .sqn_is_next = true, .keeps_fields = true};
const struct core ueransim_core = {"ueransim", "supi", SYNTAX_YAML, .keeps_fields = true};
const struct core osmo_hlr_core = {"osmo-hlr", NULL, SYNTAX_VTY, .keeps_fields = true};

static const struct core *const cores[] = {
    &srsepc_core,
    &open5gs_core,
    &ueransim_core,
    &osmo_hlr_core,
    &(const struct core){"pyhss", "auc_id", ~0U, .sqn_base = BASE_DECIMAL, .algo_is_for_2g = true},
    &(const struct core){"packetrusher", "hplmn", SYNTAX_YAML, .sqn_base = BASE_HEX},
    &(const struct core){"a profile", NULL, SYNTAX_CONFIG, .sqn_base = BASE_HEX_IF_PADDED},
};

const char *const numbered_suci_schemes[4] = {"none", "a", "b", NULL};

/* In a table, only a dotted name such as security.k is Open5GS's. */
static bool is_signature(const struct record *record, const struct core *core, const char *name)
{
    const size_t len = strlen(core->signature);
    if (core == &open5gs_core && record->syntax == SYNTAX_TABLE)
        return strncasecmp(name, core->signature, len) == 0 && name[len] == '.';
    return names_match(name, core->signature);
}

static bool has_signature(const struct record *record, size_t subscriber, const struct core *core)
{
    for (size_t i = subscriber + 1; i < record->node[subscriber].end; i = record->node[i].end)
        if (is_signature(record, core, record->node[i].name))
            return true;
    return false;
}

const struct core *core_of(const struct record *record, size_t subscriber)
{
    for (size_t i = 0; !record->core && i < COUNT_OF(cores); i++)
        if (cores[i]->syntaxes & record->syntax &&
            (!cores[i]->signature || has_signature(record, subscriber, cores[i])))
            return cores[i];
    return record->core;
}

json_t *core_fields_of(const struct pairs *card, const struct core *core, struct error *error)
{
    const char *text = pairs_get(card, CORE_FIELDS);
    json_t *all = text ? json_loads(text, 0, NULL) : json_object();
    json_t *kept = json_object_get(all, core->name);
    json_t *fields = kept ? json_incref(kept) : json_object();
    const bool is_sound = json_is_object(all) && json_is_object(fields);
    json_decref(all);
    if (is_sound)
        return fields;
    json_decref(fields);
    error_set(error, ERROR_INPUT, "its " CORE_FIELDS " are no JSON object of objects");
    return NULL;
}

bool core_next_sqn(const struct pairs *card, uint64_t *sqn, struct error *error)
{
    uint8_t highest[AKA_SQN_LEN] = {0};
    const char *text = pairs_get(card, "sqn");
    if (text)
        hex_decode_exact(text, highest, sizeof highest);
    *sqn = load_uint(highest, sizeof highest) + SQN_STEP;
    if (*sqn > AKA_SQN_MAX)
        return fail(error, ERROR_INPUT, "it has used up its sequence numbers; lower its sqn");
    return true;
}
