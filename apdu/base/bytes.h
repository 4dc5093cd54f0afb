/*
 * Byte strings, with the bounded reader and writer that all parsing and encoding go through.
 *
 * An overrun is sticky: it sets `failed`, and from then on reads give zeros and writes do nothing.
 * A codec therefore handles all its fields and checks once. Numbers are big-endian.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A view of bytes that somebody else owns. */
struct bytes {
    const uint8_t *data;
    size_t len;
};

#define NO_BYTES ((struct bytes){NULL, 0})
#define BYTES_OF(array) ((struct bytes){(array), sizeof(array)})
#define BYTES(...) BYTES_OF(((const uint8_t[]){__VA_ARGS__}))
#define BYTES_U16(value) BYTES((uint8_t)((value) >> 8), (uint8_t)(value))

/* Several views that count as one string, or as the fields of one message. */
struct parts {
    const struct bytes *part;
    size_t count;
};

/* PARTS(BYTES_OF(rand), bytes_of_text(name)) */
#define PARTS(...)                                       \
    ((struct parts){(const struct bytes[]){__VA_ARGS__}, \
                    COUNT_OF(((const struct bytes[]){__VA_ARGS__}))})

static inline struct bytes bytes_at(const void *data, size_t len)
{
    return (struct bytes){data, len};
}

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The characters of a string, without its terminator. */
struct bytes bytes_of_text(const char *text);
/* At most `len` bytes from `offset` on. */
struct bytes bytes_slice(struct bytes bytes, size_t offset, size_t len);
/* Without the run of `padding` at the end. */
struct bytes bytes_trim(struct bytes bytes, uint8_t padding);
/* These two are not constant-time: secrets go to secret_equal(). */
bool bytes_equal(struct bytes a, struct bytes b);
bool bytes_start_with(struct bytes bytes, struct bytes prefix);
/* memcpy() that takes an empty view. */
void bytes_copy(void *to, struct bytes from);
void bytes_xor(uint8_t *out, const uint8_t *a, const uint8_t *b, size_t len);

static inline uint64_t load_uint(const uint8_t *from, size_t len)
{
    uint64_t value = 0;
    for (size_t i = 0; i < len; i++)
        value = value << 8 | from[i];
    return value;
}

static inline void store_uint(uint8_t *to, uint64_t value, size_t len)
{
    for (size_t i = len; i > 0; i--, value >>= 8)
        to[i - 1] = (uint8_t)value;
}

struct byte_reader {
    struct bytes rest;
    bool failed;
};

static inline struct byte_reader reader_of(struct bytes bytes)
{
    return (struct byte_reader){.rest = bytes};
}

/* Whether everything was read, and no more than that. */
static inline bool reader_done(const struct byte_reader *in)
{
    return !in->failed && in->rest.len == 0;
}

static inline bool reader_has_more(const struct byte_reader *in)
{
    return !in->failed && in->rest.len > 0;
}

uint8_t read_u8(struct byte_reader *in);
uint16_t read_u16(struct byte_reader *in);
uint32_t read_u32(struct byte_reader *in);
uint64_t read_uint(struct byte_reader *in, size_t len);
struct bytes read_bytes(struct byte_reader *in, size_t len);
struct bytes read_rest(struct byte_reader *in);
/* A length byte and that many bytes. */
struct bytes read_lv(struct byte_reader *in);
void read_into(struct byte_reader *in, void *to, size_t len);

struct byte_writer {
    uint8_t *data;
    size_t capacity;
    size_t len;
    bool failed;
};

static inline struct byte_writer writer_at(uint8_t *data, size_t capacity)
{
    return (struct byte_writer){.data = data, .capacity = capacity};
}

#define WRITER_OF(array) writer_at((array), sizeof(array))

static inline struct bytes written(const struct byte_writer *out)
{
    return (struct bytes){out->data, out->len};
}

static inline void write_u8(struct byte_writer *out, uint8_t value)
{
    if (!out->failed && out->len < out->capacity)
        out->data[out->len++] = value;
    else
        out->failed = true;
}

/* Claims `len` bytes for the caller to fill; NULL if they do not fit. */
uint8_t *write_space(struct byte_writer *out, size_t len);
void write_u16(struct byte_writer *out, uint16_t value);
void write_u32(struct byte_writer *out, uint32_t value);
void write_uint(struct byte_writer *out, uint64_t value, size_t len);
void write_bytes(struct byte_writer *out, struct bytes bytes);
void write_parts(struct byte_writer *out, struct parts parts);
void write_lv(struct byte_writer *out, struct bytes bytes);
void write_fill(struct byte_writer *out, uint8_t value, size_t count);
