#include "card/os/t0.h"

#include "card/crypto/tally.h"
#include "card/os/commands.h"
#include "card/os/gsm_header.h"
#include "card/os/suspension.h"
#include "card/os/toolkit.h"

/* The data, the status word that ends it, and the number of its channel. */
static const char PENDING[] = "response";

enum {
    TRAILER_LEN = 3,
    /* No answer is longer, unless an extended Le asks for more of a file. */
    SHORT_ANSWER_MAX = 512,
};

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
    write_u8(answer, exchange_channel_number(exchange));
    store_put(exchange->memory, PENDING, bytes_slice(written(answer), len, SIZE_MAX));
    secret_wipe(answer->data + len, answer->len - len);
    answer->len = len;
    return with_length(exchange->gsm ? SW_GSM_RESPONSE_WAITING : SW_RESPONSE_WAITING, rest);
}

static uint16_t wrong_le(const struct exchange *exchange)
{
    return with_length(exchange->gsm ? SW_WRONG_LENGTH : SW_WRONG_LE, exchange->answer.len);
}

/*
 * Cuts the answer of a completed command to what is sent now, and keeps the rest for GET RESPONSE.
 * The status word is an error if the terminal must ask again.
 */
static uint16_t deliver(struct exchange *exchange, uint16_t sw)
{
    const struct apdu *apdu = &exchange->apdu;
    const size_t len = exchange->answer.len, wanted = exchange_wanted(exchange);
    const size_t block = min_size(len, APDU_SHORT_LE_MAX);
    if (len == 0)
        return sw;

    /* An extended Le is no TPDU: it names the most that the terminal takes. */
    if (apdu->extended && apdu->le)
        return send_part(exchange, min_size(block, wanted), sw);

    /* 7.3.1.1.4, case 4. A warning goes first, but one of "more data" belongs with the data. */
    if (exchange->command->traits & TAKES_DATA) {
        if (sw == SW_OK || sw == SW_MORE_DATA_AVAILABLE)
            return send_part(exchange, 0, sw);
        send_part(exchange, 0, SW_OK);
        if (exchange->gsm && sw == SW_DOWNLOAD_ERROR)
            return with_length(SW_GSM_DOWNLOAD_ERROR, len);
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

static uint16_t execute(struct exchange *exchange, struct bytes command)
{
    /* Any command but GET RESPONSE drops the data that waits, even if it is then refused. */
    if (command.len < APDU_HEADER_LEN || command.data[1] != INS_GET_RESPONSE) {
        store_erase(exchange->memory, PENDING);
        exchange->session->used = true;
    }
    suspension_note_command(exchange->store, command);
    if (!exchange_store(exchange))
        return SW_MEMORY_PROBLEM;
    const struct operation_counts before = tally_read();
    const uint16_t sw = exchange_execute(exchange, command);
    if (!sw_completed(sw))
        return sw;
    const uint16_t delivered = deliver(exchange, sw);
    /* A command that must be sent again with another Le is undone, and counts only once. */
    if (!sw_completed(delivered))
        tally_rewind(before);
    return delivered;
}

size_t t0_transmit(struct os *os, struct session *session, struct rights rights,
                   struct bytes command, uint8_t response[APDU_RESPONSE_MAX])
{
    uint8_t room[SHORT_ANSWER_MAX + TRAILER_LEN];
    struct apdu apdu;
    const size_t wanted = apdu_parse(command, &apdu) ? min_size(apdu.le, FILE_SIZE_MAX) : 0;
    const size_t long_len = wanted + TRAILER_LEN;
    uint8_t *long_room = long_len > sizeof room ? store_borrow(os->store, long_len) : NULL;
    struct exchange exchange = exchange_begin(
        os, session, rights, long_room ? writer_at(long_room, long_len) : WRITER_OF(room));
    const uint16_t sw = exchange_end(&exchange, execute(&exchange, command));

    struct byte_writer out = writer_at(response, APDU_RESPONSE_MAX);
    write_bytes(&out, written(&exchange.answer));
    write_u16(&out, toolkit_announce(&session->memory, sw));
    secret_wipe(exchange.answer.data, exchange.answer.len);
    store_give_back(long_room, long_len);
    return out.len;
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
    if (read_u8(&in) != exchange_channel_number(exchange) || !reader_done(&in))
        return SW_TECHNICAL_PROBLEM;
    store_erase(exchange->memory, PENDING);
    return sw;
}
