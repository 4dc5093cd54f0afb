/* A run of APDUs on a live card. Each has a length byte before it; a length of 0 is a reset. */
#include "card/card.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void transmit(struct card *card, struct bytes command)
{
    /* A copy of the exact size lets the sanitizer see a read past the end. */
    uint8_t *copy = malloc(command.len);
    uint8_t response[APDU_RESPONSE_MAX];
    if (!copy)
        return;
    bytes_copy(copy, command);
    const size_t len = card_transmit(card, bytes_at(copy, command.len), response);
    if (len < 2 || len > sizeof response || card_storage_error(card) ||
        (response[len - 2] >> 4 != 6 && response[len - 2] >> 4 != 9))
        abort();
    free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const variants[][3] = {
        {NULL},
        {"algo=xor", "sqn-check=window"},
        {"algo=tuak", "suci-scheme=null"},
        {"pmsi=on", "pin1-enabled=on"},
    };
    struct error error;
    struct byte_reader in = reader_of(bytes_at(data, size));
    struct card *card = card_open_memory(variants[read_u8(&in) % COUNT_OF(variants)], NULL, &error);
    if (!card)
        abort();
    while (reader_has_more(&in)) {
        const struct bytes command = read_lv(&in);
        if (command.len == 0)
            card_reset(card);
        else
            transmit(card, command);
    }
    card_close(card);
    return 0;
}
