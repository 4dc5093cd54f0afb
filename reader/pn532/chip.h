/* The commands of a PN532 (NXP UM0701-02, 7) that has one card in its field. */
#pragma once

#include "reader/nfc/picc.h"

enum {
    CIU_REGISTER_COUNT = 0x40,
};

struct pn532_chip {
    struct picc picc;
    uint8_t registers[CIU_REGISTER_COUNT];
    bool manual_rats;
};

enum pn532_outcome {
    PN532_ANSWERED,
    PN532_WAITING, /* for something that never comes, until the host sends another frame */
    PN532_REFUSED,
};

/* Both the command and the answer start with their code. */
enum pn532_outcome pn532_run(struct pn532_chip *chip, struct bytes command,
                             struct byte_writer *answer);
