#include "reader/seat.h"

#include <stdarg.h>
#include <stdio.h>

void seat_reset(const struct seat *seat)
{
    card_reset(seat->card);
    if (seat->observer.reset)
        seat->observer.reset(seat->observer.context, card_atr(seat->card));
}

struct bytes seat_transmit(const struct seat *seat, struct bytes command,
                           uint8_t response[APDU_RESPONSE_MAX])
{
    const struct bytes answer = bytes_at(response, card_transmit(seat->card, command, response));
    struct response parsed;
    if (seat->observer.apdu && response_parse(answer, &parsed))
        seat->observer.apdu(seat->observer.context, command, &parsed);
    const struct error *trouble = card_storage_error(seat->card);
    if (trouble && seat->warn)
        seat->warn("%s", trouble->text);
    return answer;
}

void seat_note(const struct seat *seat, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (seat->note)
        seat->note("%s: %s", seat->label, text);
}
