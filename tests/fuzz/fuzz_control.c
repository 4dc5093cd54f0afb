/* A packet on the control socket: what is understood is sent on as the same bytes. */
#include "reader/control/message.h"
#include "support/fuzz_checks.h"

#include <stdlib.h>

static void check_echo(const struct pairs *message, struct bytes packet)
{
    struct error error;
    int ends[2];
    echo_begin(ends);
    if (!control_message_send(ends[0], message, &error))
        abort();
    echo_end(ends, packet);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct pairs message = {0};
    struct error error;
    if (control_message_parse(bytes_at(data, size), &message, &error)) {
        if (message.count == 0 || message.count > CONTROL_PAIRS_MAX)
            abort();
        check_echo(&message, bytes_at(data, size));
    }
    pairs_clear(&message);
    return 0;
}
