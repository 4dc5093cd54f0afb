/* The socket that cards connect to, and the thread that shows each to a slot. */
#pragma once

#include "reader/driver/slot.h"
#include "reader/pcscd/device_name.h"
#include "reader/pcscd/message.h"

struct door {
    struct device_name name;
    struct slot slots[DRIVER_SLOTS_MAX];
    size_t slot_count;
    int listener;
    int closing; /* an eventfd that ends the thread */
    pthread_t thread;
};

bool door_open(struct door *door, const char *device_name, struct error *error);
void door_close(struct door *door);
