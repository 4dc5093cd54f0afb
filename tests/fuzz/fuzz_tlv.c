/* BER-TLV: whatever is read, at any depth, can be written and read again. */
#include "apdu/tlv.h"

#include <stdlib.h>

enum {
    DEPTH_MAX = 8,
    HEADER_MAX = 8,
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_round_trip(const struct tlv *object)
{
    const size_t size = HEADER_MAX + object->value.len;
    struct byte_writer out = writer_at(malloc(size), size);
    struct bytes value;
    if (!out.data)
        return;
    tlv_write(&out, object->tag, object->value);
    if (out.failed || !tlv_find(written(&out), object->tag, &value) ||
        !bytes_equal(value, object->value))
        abort();
    free(out.data);
}

static void walk(struct bytes objects, unsigned depth)
{
    struct byte_reader in = reader_of(objects);
    for (struct tlv object; depth < DEPTH_MAX && tlv_next(&in, &object);) {
        check_round_trip(&object);
        walk(object.value, depth + 1);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    walk(bytes_at(data, size), 0);
    return 0;
}
