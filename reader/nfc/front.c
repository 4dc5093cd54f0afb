/* A card on the air, through a libnfc device in target mode. */
#include "reader/nfc/emulation.h"
#include "reader/server.h"

#include <stdlib.h>
#include <sys/socket.h>

struct broadcast {
    struct server *server;
    const struct seat *seat;
    const char *connstring;
    struct emulation *emulation;
    struct event *event;
};

static void answer_apdu(const struct seat *seat, struct bytes command, int fd)
{
    uint8_t response[APDU_RESPONSE_MAX];
    send(fd, response, seat_transmit(seat, command, response).len, MSG_NOSIGNAL | MSG_DONTWAIT);
    WIPE(response);
}

static void refuse_device(const struct broadcast *broadcast)
{
    struct error error;
    error_set(&error, ERROR_ENVIRONMENT, "%s cannot act as an ISO 14443-4 card; use a PN532",
              broadcast->connstring);
    server_fail(broadcast->server, &error);
}

static void on_message(int fd, short what, void *context)
{
    (void)what;
    const struct broadcast *broadcast = context;
    const struct seat *seat = broadcast->seat;
    uint8_t message[EMULATION_MESSAGE_MAX];
    const ssize_t len = recv(fd, message, sizeof message, MSG_DONTWAIT);
    if (len <= 0)
        return;
    struct byte_reader in = reader_of(bytes_at(message, (size_t)len));
    switch ((enum emulation_news)read_u8(&in)) {
    case EMULATION_ON_AIR:
        seat_note(seat, "on the air through %s", broadcast->connstring);
        break;
    case EMULATION_LOST:
        seat_note(seat, "lost %s; waiting for it to return", broadcast->connstring);
        break;
    case EMULATION_UNFIT:
        refuse_device(broadcast);
        break;
    case EMULATION_ACTIVATED:
        seat_reset(seat);
        break;
    case EMULATION_APDU:
        answer_apdu(seat, in.rest, fd);
        break;
    }
    WIPE(message);
}

static void close_broadcast(void *state)
{
    struct broadcast *broadcast = state;
    forget_event(&broadcast->event);
    emulation_stop(broadcast->emulation);
    free(broadcast);
}

static bool await_messages(struct broadcast *broadcast, struct error *error)
{
    broadcast->event =
        event_new(server_events(broadcast->server), emulation_socket(broadcast->emulation),
                  EV_READ | EV_PERSIST, on_message, broadcast);
    return (broadcast->event && event_add(broadcast->event, NULL) == 0) || fail_no_memory(error);
}

static void *open_broadcast(struct server *server, const struct seat *seat,
                            const struct place *place, struct error *error)
{
    struct broadcast *broadcast = malloc(sizeof *broadcast);
    if (!broadcast) {
        error_no_memory(error);
        return NULL;
    }
    *broadcast = (struct broadcast){server, seat, place->address,
                                    .emulation = emulation_start(place->address, error)};
    if (!broadcast->emulation || !await_messages(broadcast, error)) {
        close_broadcast(broadcast);
        return NULL;
    }
    server_card_ready(server);
    return broadcast;
}

const struct front nfc_front = {open_broadcast, close_broadcast, .takes_many = false};
