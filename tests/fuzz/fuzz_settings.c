/* Lines of KEY=VALUE, each a change to the same card, which must go on describing itself. */
#include "card/bank.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    struct card *card = card_open(NULL, NULL, &error);
    char *text = strndup(size ? (const char *)data : "", size), *rest = text;
    for (const char *line; (line = strsep(&rest, "\n"));) {
        struct pairs settings = {0};
        uint8_t response[APDU_RESPONSE_MAX];
        if (pairs_parse(&settings, line, &error) && card_change(card, &settings, NULL, &error) &&
            !card_describe(card, true, &settings, &error))
            abort();
        card_transmit(card, BYTES(0x80, INS_STATUS, 0, 0, 0), response);
        pairs_clear(&settings);
    }
    free(text);
    card_close(card);
    return 0;
}
