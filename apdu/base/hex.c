#include "apdu/base/hex.h"

enum {
    KEY_DIGITS_MIN = 24,
};

/* A table, since the digits of a key defeat the prediction of branches. */
int hex_digit(char c)
{
    static const uint8_t plus_one[UINT8_MAX + 1] = {
        ['0'] = 1,  2,  3,  4,  5,  6,  7, 8, 9, 10, /* decimal */
        ['A'] = 11, 12, 13, 14, 15, 16,              /* capital */
        ['a'] = 11, 12, 13, 14, 15, 16,              /* small */
    };
    return plus_one[(uint8_t)c] - 1;
}

static bool is_separator(char c)
{
    return c == ' ' || c == '\t' || c == ':' || c == ',';
}

bool hex_decode(const char *text, struct byte_writer *out)
{
    for (bool group_starts = true; *text;) {
        if (hex_digit(*text) < 0 && is_separator(*text)) {
            group_starts = true;
            text++;
            continue;
        }
        if (group_starts && (text[1] == 'x' || text[1] == 'X') && text[0] == '0')
            text += 2;
        const int high = hex_digit(text[0]);
        const int low = high < 0 ? -1 : hex_digit(text[1]);
        if (low < 0)
            return false;
        write_u8(out, (uint8_t)(high << 4 | low));
        group_starts = false;
        text += 2;
    }
    return !out->failed;
}

bool hex_decode_exact(const char *text, uint8_t *out, size_t len)
{
    struct byte_writer writer = writer_at(out, len);
    return hex_decode(text, &writer) && writer.len == len;
}

bool hex_looks_like_key(const char *text)
{
    size_t run = 0;
    for (; *text && run < KEY_DIGITS_MIN; text++)
        run = hex_digit(*text) >= 0 ? run + 1 : *text == ' ' || *text == ':' ? run : 0;
    return run == KEY_DIGITS_MIN;
}

static void store_digits(char *text, struct bytes bytes, const char *digits)
{
    for (size_t i = 0; i < bytes.len; i++) {
        text[2 * i] = digits[bytes.data[i] >> 4];
        text[2 * i + 1] = digits[bytes.data[i] & 0x0F];
    }
}

static const char upper_digits[] = "0123456789ABCDEF", lower_digits[] = "0123456789abcdef";

char *hex_encode(struct bytes bytes, char *text)
{
    store_digits(text, bytes, upper_digits);
    text[2 * bytes.len] = '\0';
    return text;
}

char *hex_encode_lower(struct bytes bytes, char *text)
{
    store_digits(text, bytes, lower_digits);
    text[2 * bytes.len] = '\0';
    return text;
}

void write_hex_lower(struct byte_writer *out, struct bytes bytes)
{
    char *text = (char *)write_space(out, 2 * bytes.len);
    if (text)
        store_digits(text, bytes, lower_digits);
}
