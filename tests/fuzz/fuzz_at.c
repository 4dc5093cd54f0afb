/* A stream of AT commands to a modem with a live card: afterwards it still says OK. */
#include "support/serial_host.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    serial_host_try(&modem_device, bytes_at(data, size), bytes_of_text("AT&F\r"),
                    bytes_of_text("\r\nOK\r\n"));
    return 0;
}
