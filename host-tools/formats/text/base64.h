/* RFC 4648 4 and 5 */
#pragma once

#include "apdu/base/bytes.h"

enum {
    BASE64_BITS = 6,
};

/* -1 for any other character. */
int base64_digit(char c);
/* True only if the text is just what an encoder writes for `len` bytes, padding included. */
bool base64_decode_exact(const char *text, uint8_t *bytes, size_t len);
