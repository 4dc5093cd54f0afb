#include "apdu/cdma.h"

#include <string.h>

enum {
    ESN_LEN = 4,
    LENGTH_MASK = 0x0F,
    CLASS_1 = 0x01, /* fewer than 15 digits */
    PROGRAMMED = 0x80,
    ADDRESS_NUMBER_MASK = 0x07, /* the digits beyond the fewest */
    FEWEST_DIGITS = 7,
    GROUP_BITS = 10,
    GROUP_MASK = (1 << GROUP_BITS) - 1,
    DIGIT_MASK = (1 << DIGIT_BITS) - 1,
};

/* Places in an IMSI of 15 digits. */
enum {
    AT_11_12 = 3,
    AT_MIN2 = 5,
    AT_EXCHANGE = 8,
    AT_THOUSANDS = 11,
    AT_LAST_THREE = 12,
};

/* A key's nibble is its place here, from 1. */
static const char KEYPAD[] = "1234567890*#";

static void write_reversed(struct byte_writer *out, uint64_t value, size_t len)
{
    for (; len > 0; len--, value >>= 8)
        write_u8(out, (uint8_t)value);
}

static uint32_t read_reversed(struct byte_reader *in, size_t len)
{
    uint32_t value = 0;
    for (size_t i = 0; i < len; i++)
        value |= (uint32_t)read_u8(in) << 8 * i;
    return value;
}

void esn_field_write(struct byte_writer *out, uint32_t esn)
{
    write_reversed(out, esn, ESN_FIELD_LEN);
}

uint32_t esn_field_read(struct byte_reader *in)
{
    const uint32_t esn = read_reversed(in, ESN_LEN);
    read_bytes(in, ESN_FIELD_LEN - ESN_LEN);
    return esn;
}

void ef_esn_encode(uint32_t esn, uint8_t content[EF_ESN_LEN])
{
    struct byte_writer out = writer_at(content, EF_ESN_LEN);
    write_u8(&out, ESN_LEN);
    esn_field_write(&out, esn);
}

bool ef_esn_decode(struct bytes content, uint32_t *esn)
{
    struct byte_reader in = reader_of(content);
    const uint8_t len = read_u8(&in) & LENGTH_MASK;
    *esn = esn_field_read(&in);
    return !in.failed && len == ESN_LEN;
}

/* 0 for what is no key. */
static uint32_t key_nibble(char key)
{
    const char *found = key ? strchr(KEYPAD, key) : NULL;
    return found ? (uint32_t)(found - KEYPAD) + 1 : 0;
}

/* A group of digits is coded as a decimal number, with each digit one less and 0 as 9. */
static uint32_t encode_group(const char *digits, size_t count)
{
    uint32_t code = 0;
    for (size_t i = 0; i < count; i++)
        code = code * 10 + key_nibble(digits[i]) - 1;
    return code;
}

static bool decode_group(uint32_t code, char *digits, size_t count)
{
    for (; count > 0; code /= 10)
        digits[--count] = KEYPAD[code % 10];
    return code == 0;
}

void ef_imsi_m_encode(const char *imsi, uint8_t content[EF_IMSI_M_LEN])
{
    const size_t len = strlen(imsi), missing = IMSI_MAX_DIGITS - len;
    char full[IMSI_MAX_DIGITS];
    memset(full, '0', sizeof full);
    bytes_copy(full, bytes_at(imsi, MCC_DIGITS));
    bytes_copy(full + MCC_DIGITS + missing, bytes_at(imsi + MCC_DIGITS, len - MCC_DIGITS));
    const uint32_t min1 = encode_group(full + AT_EXCHANGE, 3) << (DIGIT_BITS + GROUP_BITS) |
                          key_nibble(full[AT_THOUSANDS]) << GROUP_BITS |
                          encode_group(full + AT_LAST_THREE, 3);
    const size_t address_number = missing && len > FEWEST_DIGITS ? len - FEWEST_DIGITS : 0;

    struct byte_writer out = writer_at(content, EF_IMSI_M_LEN);
    write_u8(&out, missing ? CLASS_1 : 0);
    write_reversed(&out, encode_group(full + AT_MIN2, 3), 2);
    write_reversed(&out, min1, 3);
    write_u8(&out, (uint8_t)encode_group(full + AT_11_12, 2));
    write_u8(&out, (uint8_t)(PROGRAMMED | address_number));
    write_reversed(&out, encode_group(full, MCC_DIGITS), 2);
}

static struct min read_min(struct byte_reader *in)
{
    const uint16_t min2 = read_reversed(in, 2) & GROUP_MASK;
    return (struct min){read_reversed(in, 3), min2};
}

bool ef_imsi_m_decode(struct bytes content, char imsi[IMSI_SIZE])
{
    struct byte_reader in = reader_of(content);
    const bool is_short = read_u8(&in) & CLASS_1;
    const struct min min = read_min(&in);
    const uint8_t imsi_11_12 = read_u8(&in), status = read_u8(&in);
    const uint32_t mcc = read_reversed(&in, 2);
    if (in.failed || !(status & PROGRAMMED) || !decode_group(mcc, imsi, MCC_DIGITS) ||
        !decode_group(imsi_11_12, imsi + AT_11_12, 2) ||
        !decode_group(min.min2, imsi + AT_MIN2, 3) ||
        !decode_group(min.min1 >> (DIGIT_BITS + GROUP_BITS), imsi + AT_EXCHANGE, 3) ||
        !decode_group((min.min1 >> GROUP_BITS & DIGIT_MASK) - 1, imsi + AT_THOUSANDS, 1) ||
        !decode_group(min.min1 & GROUP_MASK, imsi + AT_LAST_THREE, 3))
        return false;

    const size_t len = is_short ? FEWEST_DIGITS + (status & ADDRESS_NUMBER_MASK) : IMSI_MAX_DIGITS;
    memmove(imsi + MCC_DIGITS, imsi + MCC_DIGITS + IMSI_MAX_DIGITS - len, len - MCC_DIGITS);
    imsi[len] = '\0';
    return true;
}

struct min ef_imsi_m_min(const uint8_t content[EF_IMSI_M_LEN])
{
    struct byte_reader in = reader_of(bytes_at(content + 1, EF_IMSI_M_LEN - 1));
    return read_min(&in);
}

struct min imsi_m_min(const char *imsi)
{
    uint8_t content[EF_IMSI_M_LEN];
    ef_imsi_m_encode(imsi, content);
    return ef_imsi_m_min(content);
}

static uint32_t low_bits(uint32_t value, unsigned count)
{
    return value & ((UINT32_C(1) << count) - 1);
}

bool dialled_encode(struct bytes keys, struct dialled *dialled)
{
    *dialled = (struct dialled){0, (uint8_t)(min_size(keys.len, SIGNED_DIGITS_MAX) * DIGIT_BITS)};
    for (struct byte_reader in = reader_of(keys); reader_has_more(&in);) {
        const uint32_t nibble = key_nibble((char)read_u8(&in));
        if (!nibble)
            return false;
        dialled->nibbles = low_bits(dialled->nibbles << DIGIT_BITS | nibble, dialled->bits);
    }
    return true;
}

uint32_t auth_data(struct min min, struct dialled dialled)
{
    return min.min1 >> dialled.bits << dialled.bits | low_bits(dialled.nibbles, dialled.bits);
}

uint32_t unique_rand(struct min min, uint32_t randu)
{
    return randu << 8 | (uint8_t)min.min2;
}
