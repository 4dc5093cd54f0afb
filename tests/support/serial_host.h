/* A host for the fuzz targets of serial devices. */
#pragma once

#include "reader/serial/device.h"

/*
 * Feeds `input` to a device with the demo card, in pieces, and then `probe` after a pause. Aborts
 * unless what the device sent last is `answer`: whatever came before, it found its footing.
 */
void serial_host_try(const struct serial_device *device, struct bytes input, struct bytes probe,
                     struct bytes answer);
