#include "apdu/base/bytes.h"

#include <string.h>

struct bytes bytes_of_text(const char *text)
{
    return bytes_at(text, strlen(text));
}

struct bytes bytes_slice(struct bytes bytes, size_t offset, size_t len)
{
    if (offset >= bytes.len)
        return NO_BYTES;
    return bytes_at(bytes.data + offset, min_size(len, bytes.len - offset));
}

struct bytes bytes_trim(struct bytes bytes, uint8_t padding)
{
    while (bytes.len > 0 && bytes.data[bytes.len - 1] == padding)
        bytes.len--;
    return bytes;
}

bool bytes_equal(struct bytes a, struct bytes b)
{
    return a.len == b.len && bytes_start_with(a, b);
}

bool bytes_start_with(struct bytes bytes, struct bytes prefix)
{
    return prefix.len == 0 ||
           (prefix.len <= bytes.len && memcmp(bytes.data, prefix.data, prefix.len) == 0);
}

void bytes_copy(void *to, struct bytes from)
{
    if (from.len > 0)
        memmove(to, from.data, from.len);
}

void bytes_xor(uint8_t *out, const uint8_t *a, const uint8_t *b, size_t len)
{
    for (size_t i = 0; i < len; i++)
        out[i] = a[i] ^ b[i];
}

struct bytes read_bytes(struct byte_reader *in, size_t len)
{
    if (in->failed || len > in->rest.len) {
        in->failed = true;
        return NO_BYTES;
    }
    const struct bytes taken = bytes_at(in->rest.data, len);
    in->rest = bytes_slice(in->rest, len, SIZE_MAX);
    return taken;
}

uint64_t read_uint(struct byte_reader *in, size_t len)
{
    const struct bytes taken = read_bytes(in, len);
    return load_uint(taken.data, taken.len);
}

uint8_t read_u8(struct byte_reader *in)
{
    if (!reader_has_more(in)) {
        in->failed = true;
        return 0;
    }
    in->rest.len--;
    return *in->rest.data++;
}

uint16_t read_u16(struct byte_reader *in)
{
    return (uint16_t)read_uint(in, 2);
}

uint32_t read_u32(struct byte_reader *in)
{
    return (uint32_t)read_uint(in, 4);
}

struct bytes read_rest(struct byte_reader *in)
{
    return read_bytes(in, in->rest.len);
}

struct bytes read_lv(struct byte_reader *in)
{
    return read_bytes(in, read_u8(in));
}

void read_into(struct byte_reader *in, void *to, size_t len)
{
    const struct bytes taken = read_bytes(in, len);
    if (in->failed)
        memset(to, 0, len);
    else
        bytes_copy(to, taken);
}

uint8_t *write_space(struct byte_writer *out, size_t len)
{
    if (out->failed || len > out->capacity - out->len) {
        out->failed = true;
        return NULL;
    }
    out->len += len;
    return out->data + out->len - len;
}

void write_uint(struct byte_writer *out, uint64_t value, size_t len)
{
    uint8_t *space = write_space(out, len);
    if (space)
        store_uint(space, value, len);
}

void write_u16(struct byte_writer *out, uint16_t value)
{
    write_uint(out, value, 2);
}

void write_u32(struct byte_writer *out, uint32_t value)
{
    write_uint(out, value, 4);
}

void write_bytes(struct byte_writer *out, struct bytes bytes)
{
    uint8_t *space = write_space(out, bytes.len);
    if (space)
        bytes_copy(space, bytes);
}

void write_parts(struct byte_writer *out, struct parts parts)
{
    for (size_t i = 0; i < parts.count; i++)
        write_bytes(out, parts.part[i]);
}

void write_lv(struct byte_writer *out, struct bytes bytes)
{
    out->failed |= bytes.len > UINT8_MAX;
    write_u8(out, (uint8_t)bytes.len);
    write_bytes(out, bytes);
}

void write_fill(struct byte_writer *out, uint8_t value, size_t count)
{
    uint8_t *space = write_space(out, count);
    if (space)
        memset(space, value, count);
}
