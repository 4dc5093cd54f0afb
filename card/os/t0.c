#include "card/os/t0.h"

#include "card/os/commands.h"
#include "card/os/gsm_header.h"

/* The data, the status word that ends it, and the number of its channel. */
static const char PENDING[] = "response";

enum {
    TRAILER_LEN = 3,
};

size_t t0_wanted(const struct apdu *apdu)
{
    return apdu->le ? apdu->le : APDU_SHORT_LE_MAX;
}

uint16_t t0_check_lengths(const struct apdu *apdu, const struct command *command)
{
    if (apdu->data.len)
        return command->traits & TAKES_DATA ? SW_OK : SW_WRONG_LENGTH;
    /* Where nothing can come back, a P3 other than zero promised data. */
    const bool promised_data = apdu->le % APDU_SHORT_LE_MAX != 0;
    return promised_data && !(command->traits & GIVES_DATA) ? SW_WRONG_LENGTH : SW_OK;
}

void t0_drop_pending(struct store *memory)
{
    store_erase(memory, PENDING);
}

static uint8_t channel_number(const struct exchange *exchange)
{
    return (uint8_t)(exchange->channel - exchange->session->channels);
}

static uint16_t with_length(uint16_t sw, size_t len)
{
    return (uint16_t)(sw | (len < APDU_SHORT_LE_MAX ? len : 0));
}

/* Leaves `len` bytes in the answer. Returns `sw` if that is all of it, else what is waiting. */
static uint16_t send_part(struct exchange *exchange, size_t len, uint16_t sw)
{
    struct byte_writer *answer = &exchange->answer;
    const size_t rest = answer->len - len;
    if (rest == 0)
        return sw;
    write_u16(answer, sw);
    write_u8(answer, channel_number(exchange));
    store_put(exchange->memory, PENDING, bytes_slice(written(answer), len, SIZE_MAX));
    secret_wipe(answer->data + len, answer->len - len);
    answer->len = len;
    return with_length(exchange->gsm ? SW_GSM_RESPONSE_WAITING : SW_RESPONSE_WAITING, rest);
}

static uint16_t wrong_le(const struct exchange *exchange)
{
    return with_length(exchange->gsm ? SW_WRONG_LENGTH : SW_WRONG_LE, exchange->answer.len);
}

uint16_t t0_deliver(struct exchange *exchange, const struct command *command, uint16_t sw)
{
    const struct apdu *apdu = &exchange->apdu;
    const size_t len = exchange->answer.len, wanted = t0_wanted(apdu);
    const size_t block = min_size(len, APDU_SHORT_LE_MAX);
    if (len == 0)
        return sw;

    /* An extended Le is no TPDU: it names the most that the terminal takes. */
    if (apdu->extended && apdu->le)
        return send_part(exchange, min_size(block, wanted), sw);

    /* 7.3.1.1.4, case 4. A warning goes first, but one of "more data" belongs with the data. */
    if (command->traits & TAKES_DATA) {
        if (sw == SW_OK || sw == SW_MORE_DATA_AVAILABLE)
            return send_part(exchange, 0, sw);
        send_part(exchange, 0, SW_OK);
        return sw;
    }

    /* Case 2. GET RESPONSE may take less than there is, and so may a SIM's STATUS. */
    const bool partial =
        apdu->ins == INS_GET_RESPONSE || (exchange->gsm && apdu->ins == INS_STATUS);
    if (wanted > block || (wanted < block && !partial))
        return wrong_le(exchange);
    const uint16_t waiting = send_part(exchange, wanted, sw);
    return exchange->gsm ? sw : waiting;
}

/* 12.1.1 */
uint16_t run_get_response(struct exchange *exchange)
{
    if (exchange->apdu.p1 || exchange->apdu.p2)
        return SW_INCORRECT_P1_P2;
    /* TS 51.011 9.2.18: a reset selects the MF, and leaves its header to be fetched. */
    if (exchange->gsm && !exchange->session->used)
        return gsm_header_write(exchange, PATH_MF);

    struct byte_reader in = reader_of(store_bytes(exchange->memory, PENDING));
    write_bytes(&exchange->answer,
                read_bytes(&in, in.rest.len - min_size(in.rest.len, TRAILER_LEN)));
    const uint16_t sw = read_u16(&in);
    if (read_u8(&in) != channel_number(exchange) || !reader_done(&in))
        return SW_TECHNICAL_PROBLEM;
    t0_drop_pending(exchange->memory);
    return sw;
}
