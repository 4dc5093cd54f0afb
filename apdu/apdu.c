#include "apdu/apdu.h"

enum {
    CLA_FURTHER = 0x40, /* TS 102 221 table 10.4a: channels from 4 up */
    FIRST_FURTHER_CHANNEL = 4,
};

bool apdu_parse(struct bytes raw, struct apdu *apdu)
{
    struct byte_reader in = reader_of(raw);
    *apdu = (struct apdu){0};
    apdu->cla = read_u8(&in);
    apdu->ins = read_u8(&in);
    apdu->p1 = read_u8(&in);
    apdu->p2 = read_u8(&in);

    apdu->extended = in.rest.len >= 3 && in.rest.data[0] == 0;
    if (apdu->extended)
        read_u8(&in);
    const size_t width = apdu->extended ? 2 : 1;
    if (in.rest.len > width)
        apdu->data = read_bytes(&in, (size_t)read_uint(&in, width));
    if (reader_has_more(&in)) {
        const size_t le = (size_t)read_uint(&in, width);
        apdu->le = le ? le : (size_t)1 << (8 * width);
    }
    return reader_done(&in);
}

void apdu_write(struct byte_writer *out, const struct apdu *apdu)
{
    const bool extended =
        apdu->extended || apdu->data.len > APDU_SHORT_LC_MAX || apdu->le > APDU_SHORT_LE_MAX;
    const size_t width = extended ? 2 : 1;
    write_bytes(out, BYTES(apdu->cla, apdu->ins, apdu->p1, apdu->p2));
    if (extended && (apdu->data.len || apdu->le))
        write_u8(out, 0);
    if (apdu->data.len) {
        write_uint(out, apdu->data.len, width);
        write_bytes(out, apdu->data);
    }
    if (apdu->le)
        write_uint(out, apdu->le, width);
}

bool class_decode(uint8_t cla, struct class_byte *decoded)
{
    const enum cla family = cla & CLA_ETSI ? CLA_ETSI : CLA_ISO;
    if (cla == CLA_GSM)
        *decoded = (struct class_byte){CLA_GSM, 0, false};
    else if ((cla & 0x70) == 0)
        *decoded = (struct class_byte){family, cla & 0x03, cla & 0x0C};
    else if ((cla & 0x50) == CLA_FURTHER)
        *decoded = (struct class_byte){family, (cla & 0x0F) + FIRST_FURTHER_CHANNEL, cla & 0x20};
    else
        return false;
    return true;
}

uint8_t class_encode(enum cla family, uint8_t channel)
{
    if (channel < FIRST_FURTHER_CHANNEL)
        return (uint8_t)(family | channel);
    return (uint8_t)((int)family | CLA_FURTHER | (channel - FIRST_FURTHER_CHANNEL));
}

bool response_parse(struct bytes raw, struct response *response)
{
    struct byte_reader in = reader_of(raw);
    response->data = read_bytes(&in, raw.len < 2 ? 0 : raw.len - 2);
    response->sw = read_u16(&in);
    return reader_done(&in);
}
