#include "formats/saip/encoding.h"

#include "apdu/base/hex.h"
#include "apdu/tlv.h"
#include "formats/saip/elements.h"
#include "formats/text/base64.h"

#include <ctype.h>
#include <string.h>

enum {
    HEX_BITS = 4,
};

struct decoder {
    struct byte_writer *out;
    unsigned width; /* the bits of a character; 0 until the first one is seen */
    unsigned bits, bit_count;
    bool is_in_remark;
};

bool package_has_start(struct bytes start)
{
    struct byte_reader in = reader_of(start);
    const uint32_t tag = tlv_read_tag(&in);
    tlv_read_length(&in);
    /* The header opens with its major version. */
    return (tag == TAG_PACKAGE_HEADER && read_u16(&in) == 0x8001) || tag == TAG_BOUND_PACKAGE;
}

/* No package starts with a hex digit in base64. */
static bool decode_digit(struct decoder *decoder, char c)
{
    if (decoder->width == 0)
        decoder->width = hex_digit(c) >= 0 ? HEX_BITS : BASE64_BITS;
    const int digit = decoder->width == HEX_BITS ? hex_digit(c) : base64_digit(c);
    if (digit < 0)
        return false;
    decoder->bits = (decoder->bits << decoder->width | (unsigned)digit) & UINT16_MAX;
    decoder->bit_count += decoder->width;
    if (decoder->bit_count >= 8) {
        decoder->bit_count -= 8;
        write_u8(decoder->out, (uint8_t)(decoder->bits >> decoder->bit_count));
    }
    return true;
}

/* It passes over comments and PEM's armour. Returns the first bad character, or NULL. */
static const char *decode_text(struct decoder *decoder, const char *text, bool starts_line)
{
    if (starts_line)
        decoder->is_in_remark = strncmp(text, "-----", strlen("-----")) == 0;
    for (; *text && !decoder->is_in_remark && !decoder->out->failed; text++) {
        const bool has_prefix = text[0] == '0' && tolower((unsigned char)text[1]) == 'x';
        if (*text == '#')
            decoder->is_in_remark = true;
        else if (has_prefix && decoder->width != BASE64_BITS)
            text++;
        else if (!strchr(" \t:,='\"", *text) && !decode_digit(decoder, *text))
            return text;
    }
    return NULL;
}

bool source_holds_package(const struct source *source)
{
    uint8_t start[PACKAGE_START_LEN];
    struct byte_writer out = WRITER_OF(start);
    struct decoder decoder = {.out = &out};
    for (size_t i = 0; i < source->head_count; i++)
        if (decode_text(&decoder, source->head[i], true))
            break;
    return source->is_binary || package_has_start(written(&out));
}

static bool read_text(struct source *source, struct byte_writer *der, struct error *error)
{
    struct decoder decoder = {.out = der};
    while (!der->failed) {
        const bool starts_line = !source->continues;
        char *text;
        if (!source_piece(source, &text, error))
            return false;
        if (!text)
            break;
        const char *bad = decode_text(&decoder, text_plain_spaces(text), starts_line);
        if (bad) {
            error_set(error, ERROR_INPUT, "character %td is not %s", bad - text + 1,
                      decoder.width == HEX_BITS ? "hex" : "base64");
            return fail_in_line(error, source->name, source->line_number);
        }
    }
    if (decoder.width == HEX_BITS && decoder.bit_count > 0 && !der->failed)
        return fail(error, ERROR_INPUT, "%s has an odd number of hex digits", source->name);
    return true;
}

bool source_read_package(struct source *source, struct byte_writer *der, struct error *error)
{
    if (source->is_binary ? !text_file_read_raw(source->file, der, error)
                          : !read_text(source, der, error))
        return false;
    if (der->failed)
        return fail(error, ERROR_INPUT, "%s is larger than the %zu KiB that a package may have",
                    source->name, der->capacity / 1024);
    return true;
}
