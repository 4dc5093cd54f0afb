/* Subscription (4.1), and following the forwarding pointers. */
#include "card/crypto/chain.h"
#include "network/home/protocol_store.h"
#include "network/home/values.h"
#include "network/protocols/chain/records.h"

#include <string.h>

struct subscription {
    struct vlr hlr;
    struct visitor visitor;
    struct home_record record;
};

/* The card keeps any secret that it was given, and the others are drawn at random. */
static bool provide_secrets(struct network *network, const struct enrolee *card,
                            struct subscription *made, struct error *error)
{
    const struct {
        const char *name;
        uint8_t *value;
    } secrets[] = {
        {"chain-kc", made->visitor.kc},
        {"chain-at", made->visitor.at},
        {"chain-kmh", made->record.kmh},
        {"chain-at-h", made->record.current.at},
    };
    uint8_t drawn[COUNT_OF(secrets)][SECRET_LEN];
    bool done = network_random(network, (uint8_t *)drawn, sizeof drawn, error);
    for (size_t i = 0; done && i < COUNT_OF(secrets); i++) {
        memcpy(secrets[i].value, drawn[i], SECRET_LEN);
        done = enrolee_get(card, secrets[i].name)
                   ? enrolee_hex(card, secrets[i].name, secrets[i].value, SECRET_LEN, error)
                   : pairs_set_hex(card->provision, secrets[i].name, BYTES_OF(drawn[i]), error);
    }
    WIPE(drawn);
    return done;
}

static bool provide_identities(const struct enrolee *card, struct subscription *made,
                               struct error *error)
{
    struct home_pair *pair = &made->record.current;
    return vlr_issue_tmsi(&made->hlr, card->imsi, made->visitor.tmsi, error) &&
           vlr_issue_alias(&made->hlr, card->imsi, pair->tmsi, error) &&
           pairs_set_hex(card->provision, "chain-tmsi", BYTES_OF(made->visitor.tmsi), error) &&
           pairs_set_hex(card->provision, "chain-tmsi-h", BYTES_OF(pair->tmsi), error);
}

/* The HLR is the first link of the chain. */
static bool enrol(struct network *network, const struct enrolee *card, struct error *error)
{
    struct subscription made = {0};
    imsi_copy(made.visitor.imsi, card->imsi);
    imsi_copy(made.record.imsi, card->imsi);
    bool done = vlr_load_for_enrolment(network, &made.hlr, error) &&
                provide_secrets(network, card, &made, error) &&
                provide_identities(card, &made, error);
    made.record.previous = made.record.current;
    done = done && visitor_store(&made.hlr, &made.visitor, error) &&
           home_record_store(network, &made.record, error);
    WIPE(made);
    return done;
}

/* The chain of pointers from the HLR. After a lost voucher it may circle; UNION cuts that short. */
static bool show_route(struct network *network, const char *imsi, json_t *object,
                       struct error *error)
{
    json_t *route = json_array();
    struct query query = query_start(
        network->database,
        "WITH RECURSIVE hop(vid) AS (SELECT ?2 UNION SELECT moved_to FROM hop, chain_visitor"
        "  WHERE chain_visitor.vid = hop.vid AND imsi = ?1 AND moved_to NOT NULL)"
        " SELECT (SELECT name FROM vlr WHERE vlr.vid = hop.vid) FROM hop",
        SQL(sql_text(imsi), sql_blob(HLR_VID)));
    while (query_next(&query))
        json_array_append_new(route, json_string(query_text(&query, 0)));
    json_object_set_new(object, "chain-route", route);
    return query_end(&query, error);
}

/*
 * The register that admitted the mobile last, unless it has spent the token. The pointers need not
 * lead there: after a lost Home Grant the mobile goes on from the VLR that it had.
 */
static bool show_location(struct network *network, const char *imsi, bool secrets, json_t *object,
                          struct error *error)
{
    struct query query = query_start(
        network->database,
        "SELECT name, CAST(vid || alias AS BLOB), kc, at, " VISITOR_DAMAGED
        " FROM chain_visitor JOIN vlr USING (vid) WHERE imsi = ? ORDER BY serial DESC LIMIT 1",
        SQL(sql_text(imsi)));
    const bool live = query_next(&query) && !query_is_null(&query, 3);
    json_object_set_new(object, "chain-location",
                        live ? json_string(query_text(&query, 0)) : json_null());
    if (live)
        json_object_set_new(object, "chain-tmsi", json_hex(query_bytes(&query, 1)));
    if (live && secrets) {
        json_object_set_new(object, "chain-kc", json_hex(query_bytes(&query, 2)));
        json_object_set_new(object, "chain-at", json_hex(query_bytes(&query, 3)));
    }
    return query_end(&query, error);
}

static bool show_subscriber(struct network *network, const char *imsi, bool secrets, json_t *object,
                            struct error *error)
{
    struct refusal refusal = {.error = error};
    struct home_record record;
    const bool shown = show_route(network, imsi, object, error) &&
                       show_location(network, imsi, secrets, object, error) &&
                       home_record_find(network, imsi, &record, &refusal);
    if (shown) {
        json_object_set_new(object, "chain-tmsi-h", json_hex(BYTES_OF(record.current.tmsi)));
        json_object_set_new(object, "chain-counter", json_decimal(record.counter));
    }
    if (shown && secrets) {
        json_object_set_new(object, "chain-kmh", json_hex(BYTES_OF(record.kmh)));
        json_object_set_new(object, "chain-at-h", json_hex(BYTES_OF(record.current.at)));
    }
    WIPE(record);
    return shown;
}

static bool change(const struct pairs *settings, struct home_record *record, struct error *error)
{
    const char *counter = pairs_get(settings, "chain-counter");
    if (counter && !decimal_decode(counter, CHAIN_COUNTER_MAX, &record->counter))
        return fail_setting(error, "chain-counter", "'%.40s' is not a number below 2^48", counter);
    if (!pairs_get(settings, "chain-tmsi-h"))
        return true;
    record->readmits = true;
    if (!value_hex(settings, "chain-tmsi-h", record->previous.tmsi, ALIAS_LEN, error))
        return false;
    memcpy(record->current.tmsi, record->previous.tmsi, ALIAS_LEN);
    return true;
}

/* The HLR finds a subscriber by decrypting TMSI_H, so no other value could ever match. */
static bool check_alias(struct network *network, const struct home_record *record,
                        struct error *error)
{
    struct vlr hlr;
    char imsi[IMSI_SIZE] = "";
    const bool loaded = vlr_load(network, HLR, &hlr, error);
    if (loaded)
        vlr_resolve_alias(&hlr, BYTES_OF(record->current.tmsi), imsi);
    WIPE(hlr);
    if (loaded && strcmp(imsi, record->imsi) != 0)
        return fail_setting(error, "chain-tmsi-h", "the HLR never gave that one to %s",
                            record->imsi);
    return loaded;
}

static bool set_together(struct network *network, const char *imsi, const struct pairs *settings,
                         struct error *error)
{
    struct refusal refusal = {.error = error};
    struct home_record record = {0};
    const bool done = home_record_find(network, imsi, &record, &refusal) &&
                      change(settings, &record, error) && check_alias(network, &record, error) &&
                      home_record_store(network, &record, error);
    WIPE(record);
    return done;
}

static const struct network_setting settings[] = {
    {.name = "chain-tmsi-h", .help = "the card's TMSI_H; the HLR then believes its next AT_H"},
    {.name = "chain-counter", .help = "the card's count of its requests to the HLR"},
    {0},
};

const struct protocol_store chain_store = {
    .name = "chain",
    .steps = chain_steps,
    .enrol = enrol,
    .show_subscriber = show_subscriber,
    .settings = settings,
    .set_together = set_together,
};
