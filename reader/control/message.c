#include "reader/control/message.h"

#include "apdu/base/clock.h"
#include "apdu/base/digits.h"
#include "card/crypto/secret.h"
#include "reader/unix_socket.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum {
    REPLY_WAIT_MS = 60000, /* more than all the waits of one request */
};

static const char *read_word(struct byte_reader *in)
{
    const char *word = (const char *)in->rest.data;
    read_bytes(in, strnlen(word, in->rest.len) + 1);
    return word;
}

static bool fail_too_long(struct error *error)
{
    return fail(error, ERROR_INPUT, "a request has at most %d bytes and %d settings",
                CONTROL_PACKET_MAX, CONTROL_PAIRS_MAX - 1);
}

bool control_message_parse(struct bytes packet, struct pairs *message, struct error *error)
{
    struct byte_reader in = reader_of(packet);
    do {
        if (packet.len > CONTROL_PACKET_MAX || message->count == CONTROL_PAIRS_MAX)
            return fail_too_long(error);
        const char *name = reader_has_more(&in) ? read_word(&in) : NULL;
        const char *value = reader_has_more(&in) ? read_word(&in) : NULL;
        if (!name || !value || in.failed)
            return fail(error, ERROR_INPUT, "the control message is malformed");
        if (!pairs_add(message, name, value, error))
            return false;
    } while (reader_has_more(&in));
    return true;
}

bool control_message_receive(int fd, struct pairs *message, struct error *error)
{
    uint8_t *packet = malloc(CONTROL_PACKET_MAX + 1);
    if (!packet)
        return fail_no_memory(error);
    const ssize_t len = recv(fd, packet, CONTROL_PACKET_MAX + 1, MSG_DONTWAIT);
    const bool received = len > 0
                              ? control_message_parse(bytes_at(packet, (size_t)len), message, error)
                              : fail(error, ERROR_ENVIRONMENT, "no answer came");
    secret_wipe(packet, len > 0 ? (size_t)len : 0);
    free(packet);
    return received;
}

static void write_word(struct byte_writer *out, const char *word)
{
    write_bytes(out, bytes_at(word, strlen(word) + 1));
}

bool control_message_send(int fd, const struct pairs *message, struct error *error)
{
    struct byte_writer out = writer_at(malloc(CONTROL_PACKET_MAX), CONTROL_PACKET_MAX);
    if (!out.data)
        return fail_no_memory(error);
    for (size_t i = 0; i < message->count; i++) {
        write_word(&out, message->item[i].name);
        write_word(&out, message->item[i].value);
    }
    bool sent = true;
    if (out.failed)
        sent = fail_too_long(error);
    else if (send(fd, out.data, out.len, MSG_NOSIGNAL | MSG_DONTWAIT) < 0)
        sent = fail_errno(error, "cannot send the request");
    secret_wipe(out.data, out.len);
    free(out.data);
    return sent;
}

static bool await_reply(int fd, struct pairs *reply, struct error *error)
{
    poll_until(fd, POLLIN, now_ms() + REPLY_WAIT_MS);
    return control_message_receive(fd, reply, error);
}

static bool check_status(const struct pairs *reply, struct error *error)
{
    const char *status = pairs_get(reply, "status"), *text = pairs_get(reply, "error");
    uint64_t kind;
    if (!status || !decimal_decode(status, ERROR_ENVIRONMENT, &kind))
        return fail(error, ERROR_ENVIRONMENT, "the server's reply has no status");
    if (kind != ERROR_NONE)
        return fail(error, (enum error_kind)kind, "%s", text ? text : "the server refuses");
    return true;
}

bool control_ask(const char *path, const struct pairs *request, struct pairs *reply,
                 struct error *error)
{
    int fd = unix_connect(path, SOCK_SEQPACKET);
    if (fd < 0)
        return fail(error, ERROR_ENVIRONMENT, "cannot reach an exec or a serve at %s: %s", path,
                    strerror(errno));
    const bool answered = control_message_send(fd, request, error) && await_reply(fd, reply, error);
    close_descriptor(&fd);
    return answered ? check_status(reply, error) : fail_in(error, "%s", path);
}
