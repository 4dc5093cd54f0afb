#include "support/roaming_fixture.h"
#include "card/store/store.h"

void roaming_open(struct roaming_fixture *fixture, uint64_t seed)
{
    struct testbed *bed = &fixture->bed;
    const struct issuer issuer = {.enrol = network_enrol_one, .context = &bed->network};
    const struct card_options options = {.entropy = &fixture->entropy};
    struct error error;
    *fixture = (struct roaming_fixture){.bed.keeps_power = true, .seed = seed};
    fixture->entropy = seeded_entropy(&fixture->seed);
    assert_true(network_open_memory(&bed->network, &error));
    bed->network.entropy = &fixture->entropy;
    fixture->card = card_make(&(struct pairs){0}, &issuer, &options, &error);
    bed->card = link_adopt_card(fixture->card, &error);
    if (!bed->card)
        fail_test("%s", error.text);
}

void roaming_require(struct roaming_fixture *fixture, const char *commands)
{
    struct error error;
    if (!testbed_require(&fixture->bed, commands, &error))
        fail_test("%s", error.text);
}

void roaming_run(struct roaming_fixture *fixture, const char *command,
                 struct disturbance disturbance, struct run *run)
{
    struct error error;
    if (!testbed_run(&fixture->bed, command, disturbance, run, &error))
        fail_test("%s: %s", command, error.text);
}

static void absorb(uint8_t digest[SHA256_LEN], struct bytes name, struct bytes value)
{
    assert_true(hash_sha256(PARTS(bytes_at(digest, SHA256_LEN), name, value), digest));
}

static void absorb_rows(uint8_t digest[SHA256_LEN], struct network *network, const char *sql)
{
    struct error error;
    struct query query = query_start(network->database, sql, NO_VALUES);
    while (query_next(&query))
        absorb(digest, NO_BYTES, bytes_of_text(query_text(&query, 0)));
    if (!query_end(&query, &error))
        fail_test("%s", error.text);
}

struct snapshot roaming_snapshot(struct roaming_fixture *fixture)
{
    struct snapshot snapshot = {0};
    const struct items *own = &card_state(fixture->card)->own;
    for (size_t i = 0; i < own->count; i++)
        absorb(snapshot.card, bytes_of_text(own->at[i]->key), own->at[i]->value);
    absorb_rows(snapshot.registers, &fixture->bed.network,
                "SELECT hex(vid) || hex(alias) || hex(kc) || hex(at) || hex(moved_to)"
                " FROM chain_visitor UNION ALL"
                " SELECT hex(tmsi) || hex(at) || hex(previous_at) || counter FROM chain_home"
                " UNION ALL SELECT hex(tmsi) || hex(tk) || counter FROM pk_association"
                " UNION ALL SELECT count(*) FROM pk_nonces UNION ALL SELECT sqn FROM subscriber");
    absorb_rows(snapshot.unanswered, &fixture->bed.network,
                "SELECT count(*) FROM chain_unanswered");
    return snapshot;
}
