/* RETRIEVE DATA and SET DATA, on BER-TLV files: TS 102 221 11.3. */
#include "apdu/parameters.h"
#include "apdu/tlv.h"
#include "card/os/commands.h"
#include "card/os/selection.h"

#include <stdio.h>
#include <string.h>

enum {
    TAG_LIST = 0x5C,
    CLASS_BITS = 0xC0,
    CONTEXT_SPECIFIC = 0x80,
};

/* Opens the EF, and finds where in the object this block starts. */
static uint16_t open_block(struct exchange *exchange, enum operation operation, struct file *ef,
                           size_t *start)
{
    const struct apdu *apdu = &exchange->apdu;
    const struct transfer *transfer = &exchange->channel->transfer;
    const bool first = apdu->p2 & FIRST_BLOCK;
    if (apdu->p1 || (!first && apdu->p2 != NEXT_BLOCK && apdu->p2 != PREVIOUS_BLOCK))
        return SW_INCORRECT_P1_P2;
    const unsigned sfi = first ? apdu->p2 - (unsigned)FIRST_BLOCK : 0;
    const uint16_t sw = selection_open_ef(exchange, sfi, BER_TLV_FILES, operation, ef);
    *start = first ? 0 : apdu->p2 == NEXT_BLOCK ? transfer->next : transfer->previous;
    return sw != SW_OK || first || transfer->ins == apdu->ins ? sw : SW_INCORRECT_P1_P2;
}

static void note_block(struct exchange *exchange, uint32_t tag, size_t start, size_t len)
{
    exchange->channel->transfer =
        (struct transfer){exchange->apdu.ins, tag, (uint16_t)start, (uint16_t)(start + len)};
}

static bool is_context_specific(struct bytes tag)
{
    return tag.len > 0 && (tag.data[0] & CLASS_BITS) == CONTEXT_SPECIFIC;
}

/* The object with its tag and length, as it was set. If absent, nothing at the end of the last. */
static struct bytes find_object(struct bytes content, uint32_t tag)
{
    struct byte_reader in = reader_of(content);
    const uint8_t *start = content.data;
    for (struct tlv object; tlv_next(&in, &object); start = object.value.data + object.value.len)
        if (object.tag == tag)
            return bytes_at(start, (size_t)(object.value.data + object.value.len - start));
    return bytes_at(start, 0);
}

static void write_tag_list(struct byte_writer *out, struct bytes content)
{
    struct byte_reader in = reader_of(content);
    const size_t list = tlv_open(out, TAG_LIST);
    for (struct tlv object; tlv_next(&in, &object);)
        write_uint(out, object.tag, object.tag > 0xFFFF ? 3 : object.tag > 0xFF ? 2 : 1);
    tlv_close(out, list);
}

uint16_t run_retrieve_data(struct exchange *exchange)
{
    const struct apdu *apdu = &exchange->apdu;
    struct byte_writer *answer = &exchange->answer;
    struct byte_reader in = reader_of(apdu->data);
    struct file ef;
    size_t start;
    const uint16_t sw = open_block(exchange, OP_READ, &ef, &start);
    if (sw != SW_OK)
        return sw;
    const bool first = apdu->p2 & FIRST_BLOCK;
    const uint32_t tag = first ? tlv_read_tag(&in) : exchange->channel->transfer.tag;
    if (first != (apdu->data.len > 0))
        return SW_WRONG_LENGTH;
    if (first && (!reader_done(&in) || (tag != TAG_LIST && !is_context_specific(apdu->data))))
        return SW_WRONG_DATA;

    uint8_t content[FILE_SIZE_MAX];
    file_read(exchange->store, &ef, 0, ef.size, content);
    if (tag == TAG_LIST)
        write_tag_list(answer, bytes_at(content, ef.size));
    else
        write_bytes(answer, find_object(bytes_at(content, ef.size), tag));
    if (start >= answer->len)
        return first ? SW_DATA_NOT_FOUND : SW_INCORRECT_P1_P2;

    const size_t rest = answer->len - start;
    answer->len = min_size(rest, APDU_SHORT_LE_MAX);
    memmove(answer->data, answer->data + start, answer->len);
    note_block(exchange, tag, start, answer->len);
    return rest > answer->len ? SW_MORE_DATA_AVAILABLE : SW_OK;
}

/* Writes the file's objects but for one. */
static void write_others(struct byte_writer *out, const struct store *store, const struct file *ef,
                         uint32_t tag)
{
    uint8_t content[FILE_SIZE_MAX];
    file_read(store, ef, 0, ef->size, content);
    const struct bytes old = find_object(bytes_at(content, ef->size), tag);
    const uint8_t *end = find_object(bytes_at(content, ef->size), 0).data;
    write_bytes(out, bytes_at(content, (size_t)(old.data - content)));
    write_bytes(out, bytes_at(old.data + old.len, (size_t)(end - old.data) - old.len));
}

/* `object` is what has come so far. The file changes when that is all. A bare tag deletes. */
static uint16_t take_object(struct exchange *exchange, const struct file *ef, struct bytes object,
                            uint32_t *tag)
{
    struct byte_reader in = reader_of(object);
    *tag = tlv_read_tag(&in);
    const bool deletes = reader_done(&in);
    const size_t len = deletes ? 0 : tlv_read_length(&in);
    if (in.failed || !is_context_specific(object))
        return SW_WRONG_DATA;
    if (in.rest.len > len)
        return SW_WRONG_LENGTH;

    uint8_t content[FILE_SIZE_MAX];
    struct byte_writer out = writer_at(content, ef->size);
    write_others(&out, exchange->store, ef, *tag);
    write_bytes(&out, deletes ? NO_BYTES : object);
    if (!write_space(&out, len - in.rest.len))
        return SW_NOT_ENOUGH_MEMORY;
    if (in.rest.len < len)
        return SW_MORE_DATA_EXPECTED;
    ef_replace(exchange->store, ef->path, 0, written(&out));
    return SW_OK;
}

uint16_t run_set_data(struct exchange *exchange)
{
    const struct bytes data = exchange->apdu.data;
    struct file ef;
    size_t start;
    uint16_t sw = open_block(exchange, OP_UPDATE, &ef, &start);
    if (sw != SW_OK)
        return sw;
    if (data.len == 0)
        return SW_WRONG_LENGTH;

    char key[STORE_KEY_SIZE];
    snprintf(key, sizeof key, "set-data/%td", exchange->channel - exchange->session->channels);
    struct byte_reader earlier = reader_of(store_bytes(exchange->memory, key));
    struct tlv whole;
    if (exchange->apdu.p2 == NEXT_BLOCK && tlv_next(&earlier, &whole))
        return SW_INCORRECT_P1_P2;

    /* The answer, which stays empty, lends its room. */
    struct byte_writer object = exchange->answer;
    uint32_t tag = 0;
    write_bytes(&object, bytes_slice(store_bytes(exchange->memory, key), 0, start));
    write_bytes(&object, data);
    sw = object.failed ? SW_NOT_ENOUGH_MEMORY : take_object(exchange, &ef, written(&object), &tag);
    if (sw_completed(sw)) {
        store_put(exchange->memory, key, written(&object));
        note_block(exchange, tag, start, data.len);
    }
    return sw;
}
