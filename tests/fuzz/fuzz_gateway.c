/* A datagram from hostapd. The answer must fit, and be printable. */
#include "network/peers/gateway.h"
#include "support/testbed.h"

#include <ctype.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct testbed bed;
    struct error error;
    if (!bed.card && !testbed_open(&bed, "pmsi=on", NULL, &error))
        abort();
    uint8_t answer[GATEWAY_ANSWER_MAX];
    struct byte_writer out = WRITER_OF(answer);
    gateway_answer(&bed.network, bytes_at(data, size), &out, &error);
    for (size_t i = 0; i < out.len; i++)
        out.failed |= !isprint(answer[i]);
    if (out.failed)
        abort();
    return 0;
}
