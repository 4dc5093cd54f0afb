/* A card in a slot of our pcscd driver. It comes back by itself whenever pcscd does. */
#include "reader/pcscd/message.h"
#include "reader/pcscd/system.h"
#include "reader/redial.h"
#include "reader/server.h"
#include "reader/unix_socket.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>

struct insertion {
    struct server *server;
    const struct seat *seat;
    const char *path;
    bool is_system;
    int fd;
    int client_fd;
    struct event *readable;
    struct redial redial;
    uint8_t slot; /* the one it asks for: by its rank at first, then the one it had */
    bool inserted, was_inserted;
    bool said_waiting;
};

static void hang_up(struct insertion *insertion)
{
    forget_event(&insertion->readable);
    close_descriptor(&insertion->fd);
    close_descriptor(&insertion->client_fd);
}

static void try_again(struct insertion *insertion)
{
    const bool pcscd_runs = insertion->client_fd >= 0;
    hang_up(insertion);
    if (insertion->inserted)
        seat_note(insertion->seat, "pcscd let go of the card");
    insertion->inserted = false;

    redial_later(&insertion->redial);
    if (insertion->said_waiting || !redial_is_overdue(&insertion->redial))
        return;
    insertion->said_waiting = true;
    if (!insertion->is_system)
        seat_note(insertion->seat, "waiting for the driver to listen at %s", insertion->path);
    else if (pcscd_runs)
        seat_note(insertion->seat, "waiting for pcscd to load the driver; try: " RESTART_PCSCD);
    else
        seat_note(insertion->seat, "waiting for pcscd to start");
}

static void on_inserted(struct insertion *insertion, uint8_t slot)
{
    if (!insertion->was_inserted)
        server_card_ready(insertion->server);
    insertion->slot = slot;
    insertion->inserted = insertion->was_inserted = true;
    insertion->said_waiting = false;
    insertion->redial.pause_ms = 0;
    seat_note(insertion->seat, "in reader \"vuicc 00 %02X\"", slot);
}

/* A card that has been in before waits for a slot. A new one gives up. */
static void on_refused(struct insertion *insertion, uint8_t refusal)
{
    struct error error;
    if (refusal == DRIVER_FULL && insertion->was_inserted)
        return;
    error_set(&error, ERROR_ENVIRONMENT, "%s: %s, then: " RESTART_PCSCD, insertion->seat->label,
              refusal == DRIVER_FULL
                  ? "every slot of the reader is taken; raise slots= in " SYSTEM_READER_ENTRY
                  : "pcscd has the driver of another release; run: sudo vuicc serve --register");
    server_fail(insertion->server, &error);
}

static bool on_command(struct insertion *insertion, struct bytes command)
{
    uint8_t response[APDU_RESPONSE_MAX];
    const struct driver_message answer = {
        .type = DRIVER_RESPONSE, .body = seat_transmit(insertion->seat, command, response)};
    const bool sent = driver_message_send(insertion->fd, &answer);
    secret_wipe(response, answer.body.len);
    return sent;
}

/* False if the connection is of no more use. */
static bool on_message(struct insertion *insertion, const struct driver_message *message)
{
    switch (message->type) {
    case DRIVER_COMMAND:
        return on_command(insertion, message->body);
    case DRIVER_RESET:
        seat_reset(insertion->seat);
        return true;
    case DRIVER_INSERTED:
        on_inserted(insertion, message->slot);
        return true;
    case DRIVER_REFUSED:
        on_refused(insertion, message->refusal);
        return false;
    default:
        return false;
    }
}

static void on_readable(int fd, short what, void *context)
{
    (void)what;
    uint8_t packet[DRIVER_MESSAGE_MAX + 1]; /* what is cut off at this size is no APDU either */
    struct driver_message message;
    const ssize_t len = recv(fd, packet, sizeof packet, 0);
    if (len < 0 && errno == EAGAIN)
        return;
    if (len <= 0 || !driver_message_parse(bytes_at(packet, (size_t)len), &message) ||
        !on_message(context, &message))
        try_again(context);
    if (len > 0)
        secret_wipe(packet, (size_t)len);
}

static bool say_hello(struct insertion *insertion)
{
    const struct driver_message hello = {.type = DRIVER_HELLO,
                                         .version = DRIVER_PROTOCOL_VERSION,
                                         .slot = insertion->slot,
                                         .body = atr_bytes(card_atr(insertion->seat->card))};
    insertion->readable = event_new(server_events(insertion->server), insertion->fd,
                                    EV_READ | EV_PERSIST, on_readable, insertion);
    return insertion->readable && event_add(insertion->readable, NULL) == 0 &&
           driver_message_send(insertion->fd, &hello);
}

static void dial(int fd, short what, void *context)
{
    (void)fd, (void)what;
    struct insertion *insertion = context;
    /* A client starts a socket-activated pcscd, and keeps it from exiting when it is idle. */
    if (insertion->is_system)
        insertion->client_fd = unix_connect(SYSTEM_PCSCD_SOCKET, SOCK_STREAM);

    insertion->fd = unix_connect(insertion->path, SOCK_SEQPACKET);
    if (insertion->fd < 0 && errno != ENOENT && errno != ECONNREFUSED && errno != EAGAIN) {
        struct error error;
        const bool denied = errno == EACCES;
        error_set_errno(&error, "%s", insertion->path);
        if (denied)
            error_set(&error, error.kind, "%s; join the group that " SYSTEM_READER_ENTRY " names",
                      error.text);
        server_fail(insertion->server, &error);
    } else if (insertion->fd < 0 || !say_hello(insertion)) {
        try_again(insertion);
    }
}

static void close_insertion(void *state)
{
    struct insertion *insertion = state;
    hang_up(insertion);
    event_free(insertion->redial.timer);
    free(insertion);
}

static void *open_insertion(struct server *server, const struct seat *seat,
                            const struct place *place, struct error *error)
{
    struct insertion *insertion = malloc(sizeof *insertion);
    struct event *timer = insertion ? evtimer_new(server_events(server), dial, insertion) : NULL;
    if (!timer) {
        free(insertion);
        error_no_memory(error);
        return NULL;
    }
    *insertion = (struct insertion){
        .server = server,
        .seat = seat,
        .path = place->address ? place->address : SYSTEM_DRIVER_SOCKET,
        .is_system = !place->address,
        .fd = -1,
        .client_fd = -1,
        .redial.timer = timer,
        .slot = (uint8_t)min_size(place->rank, DRIVER_SLOTS_MAX),
    };
    dial(-1, 0, insertion);
    return insertion;
}

const struct front pcscd_front = {open_insertion, close_insertion, .takes_many = true};
