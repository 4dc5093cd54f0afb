/* The authentication centre: vectors and resynchronisation (TS 33.102 6.3.2, 6.3.5, annex C). */
#include "network/home/vectors.h"

#include "network/home/pseudonyms.h"
#include "network/home/sequence.h"

#include <string.h>

static bool resynchronise(struct network *network, struct subscriber *subscriber,
                          const struct resync *resync, struct error *error)
{
    struct aka_token token;
    if (!aka_open_auts(&subscriber->credentials.key, resync->rand, resync->auts, &token))
        return fail_crypto(error);
    if (!token.authentic)
        return fail_code(error, CODE_MAC_FAILURE, "the MAC of AUTS is wrong");
    const bool of_latest = memcmp(resync->rand, subscriber->last_rand, AKA_RAND_LEN) == 0;
    return sequence_resynchronise(network, subscriber, token.sqn, of_latest, error);
}

static bool make_triplet(struct network *network, const struct subscriber *subscriber,
                         struct aka_vector *vector, struct error *error)
{
    if (!network_random(network, vector->rand, AKA_RAND_LEN, error))
        return false;
    if (!aka_compute(&subscriber->credentials.key, vector->rand, &vector->result))
        return fail_crypto(error);
    return true;
}

static bool make_quintuplet(struct network *network, struct subscriber *subscriber,
                            enum vector_domain domain, struct issued_vector *vector,
                            struct error *error)
{
    uint8_t *rand = vector->aka.rand;
    if (!sequence_advance(network, subscriber, domain, error) ||
        !(subscriber->has_pseudonyms ? pseudonyms_make_rand(network, subscriber, vector, error)
                                     : network_random(network, rand, AKA_RAND_LEN, error)))
        return false;
    vector->sqn = subscriber->sqn;
    if (!aka_make_vector(&subscriber->credentials.key, rand, subscriber->sqn, subscriber->amf,
                         &vector->aka))
        return fail_crypto(error);
    return true;
}

static bool issue(struct network *network, struct subscriber *subscriber,
                  const struct vector_request *request, struct issued_vector *vector,
                  struct error *error)
{
    memcpy(vector->imsi, subscriber->imsi, IMSI_SIZE);
    imsi_copy(vector->identity, request->identity);
    if (subscriber->has_pseudonyms &&
        !pseudonyms_requested(network, subscriber, request->identity, error))
        return false;
    vector->is_triplet = request->triplet;
    if (request->triplet)
        return make_triplet(network, subscriber, &vector->aka, error);
    if ((request->resync && !resynchronise(network, subscriber, request->resync, error)) ||
        !make_quintuplet(network, subscriber, request->domain, vector, error))
        return false;
    memcpy(subscriber->last_rand, vector->aka.rand, AKA_RAND_LEN);
    return subscriber_store_sqn(network, subscriber, error);
}

static bool identify(struct network *network, const char *identity, struct subscriber *subscriber,
                     struct error *error)
{
    if (subscriber_find(network, identity, subscriber, error))
        return true;
    if (error->kind == ERROR_REFUSED)
        return pseudonyms_explain_unknown(network, identity, error);
    return false;
}

/* The new SQN is stored before the vector is handed out. */
static bool fetch(void *context, const struct vector_request *request, struct issued_vector *vector,
                  struct error *error)
{
    struct network *network = context;
    struct subscriber subscriber;
    *vector = (struct issued_vector){0};
    if (!database_begin(network->database, error))
        return false;
    const bool issued = identify(network, request->identity, &subscriber, error) &&
                        issue(network, &subscriber, request, vector, error);
    WIPE(subscriber);
    if (database_end(network->database, issued, error))
        return true;
    WIPE(*vector);
    return false;
}

/* The first vector stays the latest challenge, since it is the one that an AUTS would answer. */
static bool fetch_spares(void *context, const struct issued_vector *first,
                         struct aka_vector *spares, size_t count, struct error *error)
{
    struct network *network = context;
    struct subscriber subscriber;
    struct issued_vector spare = {0};
    if (!database_begin(network->database, error))
        return false;
    bool made = subscriber_find(network, first->imsi, &subscriber, error);
    for (size_t i = 0; made && i < count; i++) {
        made = first->is_triplet ? make_triplet(network, &subscriber, &spare.aka, error)
                                 : make_quintuplet(network, &subscriber, DOMAIN_CS, &spare, error);
        spares[i] = spare.aka;
    }
    made = made && subscriber_store_sqn(network, &subscriber, error);
    WIPE(spare);
    WIPE(subscriber);
    return database_end(network->database, made, error);
}

static bool confirm(void *context, const struct issued_vector *vector, struct error *error)
{
    struct network *network = context;
    struct subscriber subscriber;
    bool done = subscriber_find(network, vector->imsi, &subscriber, error);
    if (done && subscriber.has_pseudonyms)
        done = database_begin(network->database, error) &&
               database_end(network->database,
                            pseudonyms_confirmed(network, &subscriber, vector, error), error);
    WIPE(subscriber);
    return done;
}

struct vector_source vectors_of_network(struct network *network)
{
    return (struct vector_source){fetch, confirm, network, fetch_spares};
}

bool network_resynchronise(struct network *network, const char *identity,
                           const struct resync *resync, struct error *error)
{
    struct subscriber subscriber;
    if (!database_begin(network->database, error))
        return false;
    const bool done = subscriber_find(network, identity, &subscriber, error) &&
                      resynchronise(network, &subscriber, resync, error) &&
                      subscriber_store_sqn(network, &subscriber, error);
    WIPE(subscriber);
    return database_end(network->database, done, error);
}
