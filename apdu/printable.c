#include "apdu/printable.h"

#include <stdint.h>

size_t printable_len(const char *text)
{
    /* Below these lie the control characters, and the overlong forms (RFC 3629 3). */
    static const uint32_t lowest[] = {[2] = 0xA0, [3] = 0x800, [4] = 0x10000};
    const uint8_t *bytes = (const uint8_t *)text;
    if (bytes[0] < 0xC0)
        return bytes[0] >= ' ' && bytes[0] <= '~';
    const size_t len = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0xFFU >> len);
    for (size_t i = 1; i < len; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool barred = (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF;
    return code >= lowest[len] && code <= 0x10FFFF && !barred ? len : 0;
}

bool is_printable(const char *text)
{
    for (size_t len; (len = printable_len(text)) > 0;)
        text += len;
    return !*text;
}

void replace_unprintable(char *text)
{
    for (; *text; text += printable_len(text))
        if (printable_len(text) == 0)
            *text = '?';
}
