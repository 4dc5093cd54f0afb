/* A command is a transaction over the card's store and its session. */
#include "card/os/exchange.h"

#include <stdlib.h>
#include <string.h>

void session_reset(struct session *session)
{
    store_clear(&session->memory);
    *session = (struct session){.channels[0] = {.open = true, .df = PATH_MF}};
    session->checkpoint[0] = session->channels[0];
}

struct exchange exchange_begin(struct os *os, struct session *session, struct rights rights,
                               struct byte_writer answer)
{
    return (struct exchange){
        .os = os,
        .session = session,
        .rights = rights,
        .answer = answer,
        .store = os->store,
        .memory = &session->memory,
        .entropy = os->entropy,
    };
}

bool exchange_store(struct exchange *exchange)
{
    struct os *os = exchange->os;
    struct session *session = exchange->session;
    struct error error;
    if (session->memory.out_of_memory)
        error_no_memory(&error);
    else if (store_commit(os->store, &error) && store_commit(&session->memory, &error))
        return true;
    if (!os->storage_error && (os->storage_error = malloc(sizeof error)))
        *os->storage_error = error;
    return false;
}

bool exchange_commit(struct exchange *exchange)
{
    struct session *session = exchange->session;
    if (!exchange_store(exchange))
        return false;
    memcpy(session->checkpoint, session->channels, sizeof session->channels);
    return true;
}

uint16_t exchange_end(struct exchange *exchange, uint16_t sw)
{
    struct session *session = exchange->session;
    if (sw_completed(sw) && !exchange_commit(exchange))
        sw = SW_MEMORY_PROBLEM;
    if (!sw_completed(sw)) {
        store_rollback(exchange->store);
        store_rollback(&session->memory);
        memcpy(session->channels, session->checkpoint, sizeof session->channels);
        secret_wipe(exchange->answer.data, exchange->answer.len);
        exchange->answer.len = 0;
    }
    return exchange->gsm ? sw_for_gsm(sw) : sw;
}
