/* Dispatch: from bytes to a handler, and from its status word to a commit or a rollback. */
#include "card/os/os.h"

#include "card/os/commands.h"
#include "card/os/t0.h"

#include <stdlib.h>

enum {
    ANSWER_MAX = FILE_SIZE_MAX + 16, /* a whole file, and what the T=0 layer adds */
};

void os_free(struct os *os)
{
    store_clear(&os->memory);
    free(os->storage_error);
    os->storage_error = NULL;
}

void os_reset(struct os *os)
{
    os_free(os);
    os->session = (struct session){.channels[0] = {.open = true, .df = PATH_MF}};
}

bool exchange_commit(struct exchange *exchange)
{
    struct os *os = exchange->os;
    struct error error;
    if (os->memory.out_of_memory)
        error_no_memory(&error);
    else if (store_commit(os->store, &error) && store_commit(&os->memory, &error)) {
        os->checkpoint = os->session;
        return true;
    }
    if (!os->storage_error && (os->storage_error = malloc(sizeof error)))
        *os->storage_error = error;
    return false;
}

bool application_is_present(const struct store *store, const struct application *application)
{
    struct file directory;
    return file_find(store, PATH(application->directory), &directory) && !directory.hidden;
}

/* Class A0 exists while an application that speaks it does. */
static bool speaks_gsm(const struct os *os)
{
    for (const struct application *const *each = os->applications; *each; each++)
        for (const struct command *command = (*each)->commands; command->name; command++)
            if (command->family == CLA_GSM && application_is_present(os->store, *each))
                return true;
    return false;
}

static bool is_known(const struct os *os, enum cla family, uint8_t ins)
{
    bool known = command_find(os_commands, family, ins);
    for (const struct application *const *each = os->applications; *each && !known; each++)
        known = command_find((*each)->commands, family, ins) &&
                application_is_present(os->store, *each);
    return known;
}

static const struct command *find_command(const struct exchange *exchange, enum cla family)
{
    const struct command *command = NULL;
    for (const struct application *const *each = exchange->os->applications; *each && !command;
         each++)
        if (path_within(exchange->channel->df, PATH((*each)->directory)))
            command = command_find((*each)->commands, family, exchange->apdu.ins);
    return command ? command : command_find(os_commands, family, exchange->apdu.ins);
}

static uint16_t why_not_offered(const struct os *os, enum cla family, uint8_t ins)
{
    if (is_known(os, family, ins))
        return SW_CONDITIONS_NOT_SATISFIED;
    if (family != CLA_GSM && is_known(os, family == CLA_ISO ? CLA_ETSI : CLA_ISO, ins))
        return SW_CLA_UNSUPPORTED;
    return SW_INS_UNSUPPORTED;
}

static uint16_t dispatch(struct exchange *exchange, struct bytes raw)
{
    struct class_byte class;
    const bool well_formed = apdu_parse(raw, &exchange->apdu);
    if (raw.len < APDU_HEADER_LEN)
        return SW_WRONG_LENGTH;
    if (!class_decode(exchange->apdu.cla, &class) ||
        (class.family == CLA_GSM && !speaks_gsm(exchange->os)))
        return SW_CLA_UNSUPPORTED;
    exchange->gsm = class.family == CLA_GSM;
    exchange->channel = &exchange->session->channels[class.channel];
    if (!exchange->channel->open)
        return SW_CHANNEL_UNSUPPORTED;
    if (class.secure_messaging)
        return SW_SECURE_MESSAGING_UNSUPPORTED;

    const struct command *command = find_command(exchange, class.family);
    if (!command)
        return why_not_offered(exchange->os, class.family, exchange->apdu.ins);
    uint16_t sw = well_formed ? t0_check_lengths(&exchange->apdu, command) : SW_WRONG_LENGTH;
    if (sw == SW_OK)
        sw = command->run(exchange);
    if (exchange->answer.failed)
        return SW_TECHNICAL_PROBLEM;
    return sw_completed(sw) ? t0_deliver(exchange, command, sw) : sw;
}

/* Keeps all that the command changed, or nothing. */
static uint16_t conclude(struct exchange *exchange, uint16_t sw)
{
    struct os *os = exchange->os;
    if (sw_completed(sw) && exchange_commit(exchange))
        return sw;
    store_rollback(os->store);
    store_rollback(&os->memory);
    os->session = os->checkpoint;
    secret_wipe(exchange->answer.data, exchange->answer.len);
    exchange->answer.len = 0;
    return sw_completed(sw) ? SW_MEMORY_PROBLEM : sw;
}

size_t os_transmit(struct os *os, struct bytes command, uint8_t response[APDU_RESPONSE_MAX])
{
    uint8_t answer[ANSWER_MAX];
    struct exchange exchange = {
        .answer = WRITER_OF(answer),
        .store = os->store,
        .memory = &os->memory,
        .entropy = os->entropy,
        .session = &os->session,
        .os = os,
    };
    free(os->storage_error);
    os->storage_error = NULL;
    if (command.len < APDU_HEADER_LEN || command.data[1] != INS_GET_RESPONSE) {
        t0_drop_pending(&os->memory);
        os->session.used = true;
    }

    const uint16_t sw = conclude(
        &exchange, exchange_commit(&exchange) ? dispatch(&exchange, command) : SW_MEMORY_PROBLEM);

    struct byte_writer out = writer_at(response, APDU_RESPONSE_MAX);
    write_bytes(&out, written(&exchange.answer));
    write_u16(&out, exchange.gsm ? sw_for_gsm(sw) : sw);
    secret_wipe(answer, exchange.answer.len);
    return out.len;
}
