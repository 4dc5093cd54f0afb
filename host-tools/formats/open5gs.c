/* Open5GS's subscriber documents, as mongoexport writes and mongoimport takes them. */
#include "card/settings.h"
#include "formats/format.h"
#include "formats/record/cores.h"
#include "formats/syntax/syntax.h"

#include <inttypes.h>
#include <string.h>

enum {
    /* As Open5GS's own tools set them: 1 Gbit/s, and one IPv4v6 session of the default class */
    GBPS = 3,
    SESSION_IPV4V6 = 3,
    QOS_INDEX = 9,
    ARP_PRIORITY = 8,
    PRE_EMPTION_DISABLED = 1,
    ACCESS_RESTRICTION = 32,
    RAU_TAU_MINUTES = 12,
};

static json_t *bit_rates(void)
{
    return json_pack("{s{si si} s{si si}}", "downlink", "value", 1, "unit", GBPS, "uplink", "value",
                     1, "unit", GBPS);
}

static json_t *default_slices(void)
{
    json_t *qos = json_pack("{si s{si si si}}", "index", QOS_INDEX, "arp", "priority_level",
                            ARP_PRIORITY, "pre_emption_capability", PRE_EMPTION_DISABLED,
                            "pre_emption_vulnerability", PRE_EMPTION_DISABLED);
    return json_pack("[{si sb s[{ss si so so s[]}]}]", "sst", 1, "default_indicator", true,
                     "session", "name", "internet", "type", SESSION_IPV4V6, "qos", qos, "ambr",
                     bit_rates(), "pcc_rule");
}

/* Open5GS reads the SQN only if it is a 64-bit integer, which plain JSON cannot say. */
static json_t *security_of(const struct pairs *card, uint64_t sqn)
{
    return json_pack("{ss sn ss? ss s{so}}", "k", pairs_get(card, "k"), "op", "opc",
                     pairs_get(card, "opc"), "amf", export_value(card, "amf", "8000"), "sqn",
                     "$numberLong", json_sprintf("%" PRIu64, sqn));
}

/* What was kept replaces the defaults, but only adds to what the card says. */
static void restore(json_t *subscriber, json_t *kept)
{
    json_object_update_missing(json_object_get(subscriber, "security"),
                               json_object_get(kept, "security"));
    json_array_extend(json_object_get(subscriber, "msisdn"), json_object_get(kept, "msisdn"));
    json_object_del(kept, "imsi");
    json_object_del(kept, "security");
    json_object_del(kept, "msisdn");
    json_object_update(subscriber, kept);
}

static bool write_card(const struct export *export, const struct pairs *card, struct error *error)
{
    uint64_t sqn;
    json_t *kept =
        core_next_sqn(card, &sqn, error) ? core_fields_of(card, &open5gs_core, error) : NULL;
    if (!kept)
        return false;
    json_t *subscriber =
        json_pack("{si ss s[s*] so so so si si si si}", "schema_version", 1, "imsi",
                  pairs_get(card, "imsi"), "msisdn", export_msisdn(card), "security",
                  security_of(card, sqn), "ambr", bit_rates(), "slice", default_slices(),
                  "access_restriction_data", ACCESS_RESTRICTION, "subscriber_status", 0,
                  "network_access_mode", 0, "subscribed_rau_tau_timer", RAU_TAU_MINUTES);
    restore(subscriber, kept);
    json_decref(kept);
    if (!subscriber)
        return fail_no_memory(error);
    json_dumpf(subscriber, export->out, JSON_COMPACT | JSON_ENSURE_ASCII);
    fputc('\n', export->out);
    json_decref(subscriber);
    return true;
}

/* The mongo shell prints [Object] or [Array] for what lies too deep, such as a PCC rule's QoS. */
static bool check_whole(struct export *export, const struct pairs *card, json_t *fields,
                        struct error *error)
{
    (void)export, (void)fields;
    const char *kept = export_value(card, CORE_FIELDS, "");
    if (strstr(kept, "[\"Object\"]") || strstr(kept, "[\"Array\"]"))
        return fail(error, ERROR_INPUT,
                    "the mongo shell cut its fields short; import mongoexport's output instead, "
                    "or set " CORE_FIELDS "={}");
    return true;
}

static bool recognise(const struct source *source)
{
    return json_recognise(source) && source_head_holds(source, "imsi") &&
           (source_head_holds(source, "\"security\"") || source_head_holds(source, "security: {"));
}

const struct format open5gs_format = {
    .name = "open5gs",
    .title = "Open5GS's subscribers as JSON, in lines or an array",
    .recognise = recognise,
    .read = json_read,
    .write = write_card,
    .algorithms = (const char *const[]){"milenage", NULL},
    .core = &open5gs_core,
    .check = check_whole,
};
