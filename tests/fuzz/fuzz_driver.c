/* A packet on the driver's socket: what is understood is sent on as the same bytes. */
#include "reader/pcscd/message.h"
#include "support/fuzz_checks.h"

#include <stdlib.h>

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

    int ends[2];
    echo_begin(ends);
    if (!driver_message_send(ends[0], &message))
        abort();
    echo_end(ends, packet);
    return 0;
}
