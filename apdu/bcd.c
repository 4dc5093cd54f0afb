#include "apdu/bcd.h"

#include "apdu/base/hex.h"

#include <string.h>

enum {
    FILLER = 0x0F,
    IDENTITY_IMSI = 1,
    IDENTITY_ODD = 8,
};

bool is_imsi(const char *text)
{
    return is_digits(text, IMSI_MIN_DIGITS, IMSI_MAX_DIGITS);
}

void imsi_copy(char to[IMSI_SIZE], const char *imsi)
{
    const size_t len = strnlen(imsi, IMSI_MAX_DIGITS);
    memmove(to, imsi, len);
    to[len] = '\0';
}

static uint8_t pack(char low, char high)
{
    return (uint8_t)((hex_digit(high) & FILLER) << 4 | (hex_digit(low) & FILLER));
}

static char nibble_digit(int nibble)
{
    return "0123456789ABCDEF"[nibble & 0x0F];
}

void bcd_write(struct byte_writer *out, const char *digits)
{
    for (size_t i = 0, count = strlen(digits); i < count; i += 2)
        write_u8(out, pack(digits[i], digits[i + 1]));
}

bool bcd_decode(struct bytes bcd, char *digits, size_t size)
{
    bcd = bytes_trim(bcd, 0xFF);
    size_t count = 2 * bcd.len;
    if (count > 0 && bcd.data[bcd.len - 1] >> 4 == FILLER)
        count--;
    if (count >= size)
        return false;
    for (size_t i = 0; i < count; i++)
        digits[i] = nibble_digit(bcd.data[i / 2] >> (i % 2 * 4));
    digits[count] = '\0';
    return true;
}

struct bytes imsi_encode(const char *imsi, uint8_t room[IMSI_BCD_MAX])
{
    struct byte_writer out = writer_at(room, IMSI_BCD_MAX);
    bcd_write(&out, imsi);
    return written(&out);
}

bool imsi_decode(struct bytes bcd, char imsi[IMSI_SIZE])
{
    return bcd_decode(bcd, imsi, IMSI_SIZE) && is_imsi(imsi);
}

void mobile_identity_write(struct byte_writer *out, uint8_t type, const char *digits)
{
    const int parity = strlen(digits) % 2 ? IDENTITY_ODD : 0;
    write_u8(out, pack(nibble_digit(parity | type), digits[0]));
    if (digits[0])
        bcd_write(out, digits + 1);
}

bool mobile_identity_decode(struct bytes identity, char *digits, size_t size)
{
    if (identity.len == 0 || size < 2)
        return false;
    digits[0] = nibble_digit(identity.data[0] >> 4);
    return bcd_decode(bytes_slice(identity, 1, SIZE_MAX), digits + 1, size - 1) &&
           is_digits(digits, 1, size);
}

void ef_imsi_encode(const char *imsi, uint8_t content[EF_IMSI_LEN])
{
    memset(content, 0xFF, EF_IMSI_LEN);
    struct byte_writer out = writer_at(content + 1, EF_IMSI_LEN - 1);
    mobile_identity_write(&out, IDENTITY_IMSI, imsi);
    content[0] = (uint8_t)out.len;
}

bool ef_imsi_decode(struct bytes content, char imsi[IMSI_SIZE])
{
    struct byte_reader in = reader_of(content);
    return mobile_identity_decode(read_lv(&in), imsi, IMSI_SIZE) && strlen(imsi) >= IMSI_MIN_DIGITS;
}

void plmn_encode(const char *digits, size_t mnc_length, uint8_t plmn[PLMN_LEN])
{
    plmn[0] = pack(digits[0], digits[1]);
    plmn[1] = mnc_length == 3 ? pack(digits[2], digits[5]) : pack(digits[2], 'F');
    plmn[2] = pack(digits[3], digits[4]);
}

bool plmn_decode(const uint8_t plmn[PLMN_LEN], char digits[PLMN_DIGITS_SIZE])
{
    const int nibbles[] = {plmn[0], plmn[0] >> 4, plmn[1], plmn[2], plmn[2] >> 4, plmn[1] >> 4};
    const size_t count = nibbles[5] == FILLER ? 5 : 6;
    for (size_t i = 0; i < count; i++)
        digits[i] = nibble_digit(nibbles[i]);
    digits[count] = '\0';
    return is_digits(digits, count, count);
}
