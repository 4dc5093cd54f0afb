/*
 * Prints the IMSI of a card file, or of the demo card.
 *
 *     cc read_imsi.c $(pkg-config --cflags --libs vuicc) -o read_imsi && ./read_imsi card.db
 */
#include <vuicc.h>

#include <stdbool.h>
#include <stdio.h>

static const uint8_t select_usim[] = {0x00, 0xA4, 0x04, 0x0C, 0x07, 0xA0,
                                      0x00, 0x00, 0x00, 0x87, 0x10, 0x02};
static const uint8_t read_imsi[] = {0x00, 0xB0, 0x87, 0x00, 0x09}; /* by its short identifier, 07 */

static bool send(struct vuicc_card *card, const uint8_t *command, size_t command_len,
                 uint8_t response[VUICC_RESPONSE_MAX])
{
    size_t len = VUICC_RESPONSE_MAX;
    if (vuicc_transmit(card, command, command_len, response, &len) != VUICC_OK)
        fprintf(stderr, "%s\n", vuicc_error());
    else if (response[len - 2] != 0x90)
        fprintf(stderr, "the card said %02X%02X\n", response[len - 2], response[len - 1]);
    else
        return true;
    return false;
}

int main(int argc, char **argv)
{
    struct vuicc_card *card;
    uint8_t response[VUICC_RESPONSE_MAX];
    if (vuicc_open(argc > 1 ? argv[1] : NULL, 0, &card) != VUICC_OK) {
        fprintf(stderr, "%s\n", vuicc_error());
        return 1;
    }
    const bool read = send(card, select_usim, sizeof select_usim, response) &&
                      send(card, read_imsi, sizeof read_imsi, response);
    vuicc_close(card);
    if (!read)
        return 1;

    /* A length byte and a parity nibble; then the digits, low nibble first, with F as filler. */
    for (int nibble = 3; nibble < 18; nibble++) {
        const int digit = response[nibble / 2] >> (nibble % 2 * 4) & 0x0F;
        if (digit != 0x0F)
            putchar('0' + digit);
    }
    putchar('\n');
    return 0;
}
