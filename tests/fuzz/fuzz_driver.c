/* A packet on the driver's socket: what is understood is sent on as the same bytes. */
#include "reader/pcscd/message.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct driver_message message;
    const struct bytes packet = bytes_at(data, min_size(size, DRIVER_MESSAGE_MAX));
    if (!driver_message_parse(packet, &message) ||
        (message.type == DRIVER_HELLO && message.version != DRIVER_PROTOCOL_VERSION))
        return 0;
    if ((message.type == DRIVER_HELLO && message.body.len > ATR_MAX) ||
        (message.type == DRIVER_RESPONSE && message.body.len > APDU_RESPONSE_MAX))
        abort();

    static uint8_t echo[DRIVER_MESSAGE_MAX];
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) != 0 ||
        !driver_message_send(ends[0], &message))
        abort();
    const ssize_t len = recv(ends[1], echo, sizeof echo, 0);
    if (len < 0 || !bytes_equal(bytes_at(echo, (size_t)len), packet))
        abort();
    close(ends[0]);
    close(ends[1]);
    return 0;
}
