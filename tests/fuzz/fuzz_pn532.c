/* A stream to a PN532 with a live card: afterwards it still answers SAMConfiguration. */
#include "reader/pn532/frame.h"
#include "support/serial_host.h"

static void try_stream(struct bytes stream)
{
    serial_host_try(&pn532_device, stream,
                    BYTES(0x00, 0x00, 0xFF, 0x03, 0xFD, 0xD4, 0x14, 0x01, 0x17, 0x00),
                    BYTES(0x00, 0x00, 0xFF, 0x02, 0xFE, 0xD5, 0x15, 0x16, 0x00));
}

/* Few mutants keep their checksums, so the input is also read as bodies, each after its length. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint8_t frames[1 << 16];
    struct byte_writer out = WRITER_OF(frames);
    for (struct byte_reader in = reader_of(bytes_at(data, size)); reader_has_more(&in);)
        pn532_write_frame(&out, read_lv(&in));
    try_stream(bytes_at(data, size));
    try_stream(written(&out));
    return 0;
}
