/* READ RECORD, UPDATE RECORD and INCREASE: TS 102 221 11.1.5, 11.1.6 and 11.1.8. */
#include "apdu/parameters.h"
#include "card/os/commands.h"
#include "card/os/selection.h"

enum {
    GSM_INCREASE_LEN = 3,
    INCREASE_MAX = 127,
};

static enum record_mode mode_of(const struct apdu *apdu)
{
    return apdu->p2 & RECORD_MODE_MASK;
}

static uint16_t open_records(struct exchange *exchange, enum operation operation, struct file *ef)
{
    const struct apdu *apdu = &exchange->apdu;
    if (mode_of(apdu) < RECORD_NEXT || mode_of(apdu) > RECORD_ABSOLUTE)
        return SW_INCORRECT_P1_P2;
    return selection_open_ef(exchange, apdu->p2 >> P2_SFI_SHIFT, RECORD_FILES, operation, ef);
}

/* 8.2.2.2 and 8.2.2.3: finds the record, and moves the pointer in the modes that do. */
static uint16_t locate(struct exchange *exchange, const struct file *ef, size_t *offset)
{
    const size_t count = file_record_count(ef), current = exchange->channel->record;
    const enum record_mode mode = mode_of(&exchange->apdu);
    const bool wraps = ef->kind == FILE_CYCLIC;
    size_t record = exchange->apdu.p1 ? exchange->apdu.p1 : current;
    if (mode == RECORD_NEXT)
        record = wraps && current == count ? 1 : current + 1;
    else if (mode == RECORD_PREVIOUS)
        record = current == 0 || (wraps && current == 1) ? count : current - 1;

    if (record == 0 || record > count)
        return SW_RECORD_NOT_FOUND;
    if (mode != RECORD_ABSOLUTE)
        exchange->channel->record = (uint8_t)record;
    *offset = (record - 1) * ef->record_len;
    return SW_OK;
}

uint16_t run_read_record(struct exchange *exchange)
{
    struct file ef;
    size_t offset;
    uint16_t sw = open_records(exchange, OP_READ, &ef);
    if (sw == SW_OK)
        sw = locate(exchange, &ef, &offset);
    if (sw == SW_OK)
        file_read(exchange->store, &ef, offset, ef.record_len,
                  write_space(&exchange->answer, ef.record_len));
    return sw;
}

/* The oldest record of a cyclic file makes way for a new record 1. */
static void push_record(struct exchange *exchange, const struct file *ef, struct bytes record)
{
    uint8_t content[FILE_SIZE_MAX];
    bytes_copy(content, record);
    file_read(exchange->store, ef, 0, ef->size - record.len, content + record.len);
    file_write(exchange->store, ef, 0, bytes_at(content, ef->size));
    exchange->channel->record = 1;
}

uint16_t run_update_record(struct exchange *exchange)
{
    const struct bytes data = exchange->apdu.data;
    struct file ef;
    size_t offset;
    uint16_t sw = open_records(exchange, OP_UPDATE, &ef);
    if (sw != SW_OK)
        return sw;
    if (ef.kind == FILE_CYCLIC && mode_of(&exchange->apdu) != RECORD_PREVIOUS)
        return SW_WRONG_STRUCTURE;
    if (data.len != ef.record_len)
        return wrong_length(exchange, ef.record_len);

    if (ef.kind == FILE_CYCLIC)
        push_record(exchange, &ef, data);
    else if ((sw = locate(exchange, &ef, &offset)) == SW_OK)
        file_write(exchange->store, &ef, offset, data);
    return sw;
}

/* Big-endian numbers of any length. False if the sum does not fit. */
static bool add(uint8_t *sum, size_t len, struct bytes amount)
{
    unsigned carry = 0;
    for (size_t i = 1; i <= len; i++) {
        carry += sum[len - i] + (i <= amount.len ? amount.data[amount.len - i] : 0U);
        sum[len - i] = (uint8_t)carry;
        carry >>= 8;
    }
    for (size_t i = len + 1; i <= amount.len; i++)
        carry |= amount.data[amount.len - i];
    return carry == 0;
}

uint16_t run_increase(struct exchange *exchange)
{
    const struct apdu *apdu = &exchange->apdu;
    struct file ef;
    unsigned sfi;
    if (!selection_sfi_in_p1(exchange, &sfi) || (apdu->p1 && !sfi) || apdu->p2)
        return SW_INCORRECT_P1_P2;
    const uint16_t sw = selection_open_ef(exchange, sfi, CYCLIC_FILES, OP_INCREASE, &ef);
    if (sw != SW_OK)
        return sw;
    if (exchange->gsm && apdu->data.len != GSM_INCREASE_LEN)
        return wrong_length(exchange, GSM_INCREASE_LEN);
    if (apdu->data.len == 0 || apdu->data.len > INCREASE_MAX)
        return SW_WRONG_LENGTH;

    uint8_t *sum = write_space(&exchange->answer, ef.record_len);
    file_read(exchange->store, &ef, 0, ef.record_len, sum);
    if (!add(sum, ef.record_len, apdu->data))
        return SW_MAX_VALUE_REACHED;
    push_record(exchange, &ef, bytes_at(sum, ef.record_len));
    write_bytes(&exchange->answer, apdu->data);
    return SW_OK;
}
