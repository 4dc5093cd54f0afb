#include "reader/server.h"

#include <stdlib.h>

struct guest {
    struct guest *next;
    struct seat seat;
    const struct front *front;
    void *state;
};

struct server {
    struct event_base *events;
    struct guest *guests;
    size_t not_ready;
    bool stopped;
    struct error failure;
};

struct server *server_new(struct error *error)
{
    struct server *server = calloc(1, sizeof *server);
    if (server && (server->events = event_base_new()))
        return server;
    free(server);
    error_set(error, ERROR_ENVIRONMENT, "cannot make an event loop");
    return NULL;
}

void server_free(struct server *server)
{
    if (!server)
        return;
    while (server->guests) {
        struct guest *guest = server->guests;
        server->guests = guest->next;
        if (guest->state)
            guest->front->close(guest->state);
        card_close(guest->seat.card);
        free(guest);
    }
    event_base_free(server->events);
    free(server);
}

bool server_add(struct server *server, const struct seat *seat, const struct place *place,
                struct error *error)
{
    struct guest *guest = malloc(sizeof *guest);
    if (!guest) {
        card_close(seat->card);
        return fail_no_memory(error);
    }
    *guest = (struct guest){.next = server->guests, .seat = *seat, .front = place->front};
    server->guests = guest;
    server->not_ready++;
    guest->state = place->front->open(server, &guest->seat, place, error);
    return guest->state != NULL;
}

static bool run(struct server *server, bool until_ready, struct error *error)
{
    while (!server->stopped && !(until_ready && server->not_ready == 0))
        if (event_base_loop(server->events, EVLOOP_ONCE) != 0)
            return fail(error, ERROR_ENVIRONMENT, "the event loop failed");
    server->stopped = false;
    if (server->failure.kind == ERROR_NONE)
        return true;
    *error = server->failure;
    return false;
}

bool server_run(struct server *server, struct error *error)
{
    return run(server, false, error);
}

bool server_run_until_ready(struct server *server, struct error *error)
{
    return run(server, true, error);
}

struct event_base *server_events(struct server *server)
{
    return server->events;
}

void server_stop(struct server *server)
{
    server->stopped = true;
}

void server_fail(struct server *server, const struct error *error)
{
    if (server->failure.kind == ERROR_NONE)
        server->failure = *error;
    server_stop(server);
}

void server_card_ready(struct server *server)
{
    server->not_ready--;
}

void forget_event(struct event **event)
{
    if (*event)
        event_free(*event);
    *event = NULL;
}
