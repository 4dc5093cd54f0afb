#include "formats/text/base64.h"

#include <string.h>

int base64_digit(char c)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const char *found = c ? strchr(digits, c == '-' ? '+' : c == '_' ? '/' : c) : NULL;
    return found ? (int)(found - digits) : -1;
}

bool base64_decode_exact(const char *text, uint8_t *bytes, size_t len)
{
    unsigned bits = 0, bit_count = 0;
    for (size_t i = 0; i < len; i++) {
        for (; bit_count < 8; bit_count += BASE64_BITS) {
            const int digit = base64_digit(*text++);
            if (digit < 0)
                return false;
            bits = bits << BASE64_BITS | (unsigned)digit;
        }
        bit_count -= 8;
        bytes[i] = (uint8_t)(bits >> bit_count);
        bits &= (1U << bit_count) - 1;
    }
    return bits == 0 && strcmp(text, &"=="[2 - bit_count / 2]) == 0;
}
