#include "apdu/tlv.h"

#include <string.h>

enum {
    TAG_NUMBER_FOLLOWS = 0x1F,
    MORE = 0x80,
    FIELD_MAX = 3,
};

uint32_t tlv_read_tag(struct byte_reader *in)
{
    uint32_t tag = read_u8(in);
    if ((tag & TAG_NUMBER_FOLLOWS) != TAG_NUMBER_FOLLOWS)
        return tag;
    for (size_t len = 1; len < FIELD_MAX; len++) {
        tag = tag << 8 | read_u8(in);
        if (!(tag & MORE))
            return tag;
    }
    in->failed = true;
    return 0;
}

size_t tlv_read_length(struct byte_reader *in)
{
    const uint8_t first = read_u8(in);
    if (first < MORE)
        return first;
    const size_t len = first - (size_t)MORE;
    in->failed |= len == 0 || len > FIELD_MAX;
    return (size_t)read_uint(in, len);
}

bool tlv_next(struct byte_reader *in, struct tlv *object)
{
    while (reader_has_more(in) && (in->rest.data[0] == 0x00 || in->rest.data[0] == 0xFF))
        read_u8(in);
    if (!reader_has_more(in))
        return false;
    object->tag = tlv_read_tag(in);
    object->value = read_bytes(in, tlv_read_length(in));
    return !in->failed;
}

bool tlv_find(struct bytes objects, uint32_t tag, struct bytes *value)
{
    struct byte_reader in = reader_of(objects);
    for (struct tlv object; tlv_next(&in, &object);) {
        if (object.tag == tag) {
            *value = object.value;
            return true;
        }
    }
    return false;
}

static size_t width_of(size_t value)
{
    return value > 0xFFFF ? 3 : value > 0xFF ? 2 : 1;
}

size_t tlv_open(struct byte_writer *out, uint32_t tag)
{
    write_uint(out, tag, width_of(tag));
    write_u8(out, 0);
    return out->len;
}

void tlv_close(struct byte_writer *out, size_t start)
{
    const size_t len = out->len - start;
    const size_t extra = len < MORE ? 0 : width_of(len);
    if (!write_space(out, extra))
        return;
    uint8_t *value = out->data + start;
    memmove(value + extra, value, len);
    value[-1] = (uint8_t)(extra ? MORE | extra : len);
    store_uint(value, len, extra);
}

void tlv_write(struct byte_writer *out, uint32_t tag, struct bytes value)
{
    const size_t start = tlv_open(out, tag);
    write_bytes(out, value);
    tlv_close(out, start);
}

void tlv_write_uint(struct byte_writer *out, uint32_t tag, uint64_t value, size_t len)
{
    const size_t start = tlv_open(out, tag);
    write_uint(out, value, len);
    tlv_close(out, start);
}
