/* vuicc ota: a secured script for remote file management, and its receipt. */
#include "apdu/base/hex.h"
#include "apdu/base/names.h"
#include "apdu/remote_script.h"
#include "apdu/sw.h"
#include "apdu/tlv.h"
#include "cli/results.h"
#include "cli/target.h"
#include "cli/user_settings.h"
#include "network/home/subscriber.h"
#include "network/json.h"
#include "network/protocols/ota/key_store.h"
#include "network/protocols/ota/sender.h"
#include "terminal/link/uicc.h"

#include <stdlib.h>
#include <string.h>

enum {
    USUAL_TAR = 0xB00000,
    SIGNED_SPI = SPI_CHECKSUM | SPI_COUNTER_HIGHER | SPI_RECEIPT_ALWAYS | SPI_RECEIPT_CHECKSUM,
    CIPHERED_SPI = SIGNED_SPI | SPI_CIPHERED | SPI_RECEIPT_CIPHERED,
};

static const struct option options[] = {
    {"network", "NET", "take the keys from this network file, which keeps the counter", false},
    {"tar", "HEX", "where the script starts: B00000 at the MF (default), B00001 in the USIM",
     false},
    {"spi", "HEX", "the security, 4 digits; by default 1619, or 1209 without ota-kic", false},
    {"key-set", "N", "1 to 15; by default that of the keys given, or 1", false},
    {"expanded", NULL, "the expanded form of script, which TARs B00120 to B001FF get anyway",
     false},
    {"pin", "PIN", "PIN1, if the card asks for it before it gives its IMSI", false},
    {"json", NULL, "the receipt, or the TPDUs, as one JSON object", false},
    {0},
};

struct job {
    const struct arguments *arguments;
    struct user_settings user;
    struct target target; /* it has no link if there is none */
    unsigned key_set;
    uint8_t spi[sizeof(uint16_t)]; /* if it was given */
    bool is_expanded;
    uint8_t apdus[SMS_PACKET_MAX], script[SMS_PACKET_MAX];
    size_t script_len;
    struct ota_message message;
};

static bool make_script(struct job *job, char **words, size_t count, struct error *error)
{
    struct byte_writer all = WRITER_OF(job->apdus), script = WRITER_OF(job->script);
    if (count == 0)
        return fail(error, ERROR_INPUT, "give at least one APDU, after the settings");
    struct bytes *apdus = calloc(count, sizeof *apdus);
    if (!apdus)
        return fail_no_memory(error);
    bool made = true;
    for (size_t i = 0; made && i < count; i++) {
        const size_t start = all.len;
        if (!hex_decode(words[i], &all))
            made =
                fail(error, ERROR_INPUT, "APDU %zu is not hex, or the script is too long", i + 1);
        apdus[i] = bytes_slice(written(&all), start, SIZE_MAX);
    }
    made = made && ota_write_script((struct parts){apdus, count}, job->is_expanded, &script, error);
    job->script_len = script.len;
    free(apdus);
    return made;
}

/* A profile file may describe a whole card. Its other settings are passed over. */
static bool choose_key_set(struct job *job, struct error *error)
{
    const struct pairs *settings = &job->user.settings;
    uint64_t chosen = 0;
    if (!option_number(job->arguments, "key-set", 1, OTA_KEY_SETS, &chosen, error))
        return false;
    for (size_t i = 0; i < settings->count; i++) {
        const char *name = settings->item[i].name;
        unsigned number;
        enum ota_setting which;
        const bool is_of_keys = ota_parse_name(name, &number, &which);
        if (is_of_keys && option_given(job->arguments, "network"))
            return fail_setting(error, name,
                                "with --network, the keys and the counter are the network's");
        if (!is_of_keys && !names_match(name, "imsi") && user_settings_line(&job->user, name) == 0)
            return fail_unknown(error, "setting", &(struct suggestion){.typed = name},
                                "vuicc ota --help");
        if (is_of_keys && chosen == 0)
            chosen = number;
    }
    job->key_set = chosen ? (unsigned)chosen : 1;
    return true;
}

static bool read_arguments(struct job *job, struct error *error)
{
    struct arguments settings = *job->arguments;
    settings.operand_count = 0;
    while (settings.operands[settings.operand_count] &&
           strchr(settings.operands[settings.operand_count], '='))
        settings.operand_count++;
    uint8_t tar[TAR_LEN];
    store_uint(tar, USUAL_TAR, sizeof tar);
    if (!user_settings_read(&settings, 0, &job->user, error) || !choose_key_set(job, error) ||
        !option_hex(job->arguments, "tar", tar, sizeof tar, error) ||
        !option_hex(job->arguments, "spi", job->spi, sizeof job->spi, error))
        return false;
    job->message.header.tar = (uint32_t)load_uint(tar, sizeof tar);
    job->is_expanded =
        option_given(job->arguments, "expanded") || ota_tar_is_expanded(job->message.header.tar);
    return make_script(job, settings.operands + settings.operand_count,
                       job->arguments->operand_count - settings.operand_count, error);
}

static bool find_imsi(struct job *job, char imsi[IMSI_SIZE], struct error *error)
{
    const char *given = pairs_get(&job->user.settings, "imsi");
    struct uicc uicc = {.link = job->target.link, .pin = option_value(job->arguments, "pin")};
    if (given && !is_imsi(given))
        return fail_setting(error, "imsi", "needs 6 to 15 digits");
    if (given) {
        imsi_copy(imsi, given);
        return true;
    }
    if (!uicc.link)
        return fail(error, ERROR_INPUT, "without a card, name the subscriber as imsi=DIGITS");
    if (uicc.pin && !uicc_check_pin(uicc.pin, error))
        return false;
    return (uicc_select_usim(&uicc, error) ||
            uicc_select_gsm_directory(&uicc, "DF_GSM", FID_GSM, error)) &&
           uicc_read_imsi(&uicc, imsi, error);
}

static bool take_keys_from_network(struct job *job, const char *path, struct error *error)
{
    struct network network = {0};
    struct subscriber subscriber;
    char imsi[IMSI_SIZE];
    const bool taken =
        find_imsi(job, imsi, error) && network_open(path, &network, error) &&
        subscriber_find(&network, imsi, &subscriber, error) &&
        ota_draw_counter(&network, subscriber.imsi, job->key_set, &job->message.keys, error);
    WIPE(subscriber);
    network_close(&network);
    return taken;
}

static bool take_given_keys(struct job *job, struct error *error)
{
    struct ota_key_set *keys = &job->message.keys;
    if (!ota_keys_change(keys, job->key_set, &job->user.settings, error))
        return false;
    if (!ota_has_keys(keys) && !option_given(job->arguments, "spi"))
        return fail(error, ERROR_INPUT, "give ota-kic and ota-kid, or --network");
    if (keys->counter == OTA_COUNTER_MAX)
        return fail(error, ERROR_INPUT, "the counter of OTA key set %u is used up", job->key_set);
    keys->counter++;
    return true;
}

static bool secure(struct job *job, struct error *error)
{
    struct ota_message *message = &job->message;
    const char *network = option_value(job->arguments, "network");
    if (!(network ? take_keys_from_network(job, network, error) : take_given_keys(job, error)))
        return false;
    uint16_t spi = message->keys.kic.len ? CIPHERED_SPI : SIGNED_SPI;
    if (option_given(job->arguments, "spi"))
        spi = (uint16_t)load_uint(job->spi, sizeof job->spi);
    message->header.spi = spi;
    message->header.counter = spi & SPI_COUNTER ? message->keys.counter : 0;
    message->reference = (uint8_t)message->keys.counter;
    packet_choose_keys(&message->header, job->key_set, &message->keys);
    return ota_secure(message, bytes_at(job->script, job->script_len), error);
}

static bool print_tpdus(const struct job *job, struct error *error)
{
    json_t *tpdus = json_array();
    for (size_t index = 1; index <= sms_part_count(job->message.len); index++) {
        uint8_t tpdu[SMS_TPDU_MAX];
        char text[HEX_SIZE(SMS_TPDU_MAX)];
        struct byte_writer out = WRITER_OF(tpdu);
        ota_write_tpdu(&out, &job->message, index);
        json_array_append_new(tpdus, json_string(hex_encode(written(&out), text)));
        if (!option_given(job->arguments, "json"))
            puts(text);
    }
    if (option_given(job->arguments, "json"))
        return result_print_json(json_pack("{sI so}", "counter",
                                           (json_int_t)job->message.header.counter, "tpdus", tpdus),
                                 error);
    json_decref(tpdus);
    return true;
}

static void describe_answer(json_t *result, const struct script_answer *answer)
{
    json_object_set_new(result, "commands", json_integer((json_int_t)answer->count));
    json_object_set_new(result, "sw", json_sprintf("%04X", answer->last.sw));
    json_object_set_new(result, "data", json_upper_hex(answer->last.data));
    json_t *responses = json_array();
    struct byte_reader in = reader_of(answer->objects);
    struct response response;
    for (struct tlv object; tlv_next(&in, &object);)
        if (object.tag == TAG_RESPONSE_APDU && response_parse(object.value, &response))
            json_array_append_new(responses,
                                  json_pack("{so so}", "sw", json_sprintf("%04X", response.sw),
                                            "data", json_upper_hex(response.data)));
    if (json_array_size(responses) > 1)
        json_object_set(result, "responses", responses);
    json_decref(responses);
}

static bool judge(const struct receipt *receipt, const struct script_answer *answer,
                  struct error *error)
{
    char meaning[SW_TEXT_SIZE];
    if (receipt->status == PACKET_COUNTER_LOW || receipt->status == PACKET_COUNTER_HIGH)
        return fail(error, ERROR_REFUSED,
                    "the card refused the packet: %s; set ota-counter to the card's",
                    packet_status_text(receipt->status));
    if (receipt->status != PACKET_OK)
        return fail(error, ERROR_REFUSED, "the card refused the packet: %s",
                    packet_status_text(receipt->status));
    if (answer->bad_format)
        return fail(error, ERROR_REFUSED, "the card could not parse the script");
    if (!sw_completed(answer->last.sw))
        return fail(error, ERROR_REFUSED, "the script stopped at command %zu with %04X, %s",
                    answer->count, answer->last.sw, sw_explain(answer->last.sw, meaning));
    return true;
}

static bool print_receipt(struct job *job, struct error *error)
{
    struct ota_message *message = &job->message;
    struct receipt receipt;
    struct script_answer answer = {0};
    if (message->response_len == 0 && (message->header.spi & SPI_RECEIPT) == SPI_RECEIPT_ALWAYS)
        return fail(error, ERROR_REFUSED, "the card gave no receipt");
    if (message->response_len == 0)
        return result_print(job->arguments, json_pack("{ss}", "receipt", "none"), error);
    if (!response_packet_open(message->response, message->response_len, &message->header,
                              &message->keys, &receipt, error) ||
        (receipt.status == PACKET_OK &&
         !ota_parse_answer(receipt.data, job->is_expanded, &answer, error)))
        return false;
    json_t *result = json_pack(
        "{ss so ss sb sI}", "receipt", message->came_by_sms ? "sms" : "acknowledgement", "status",
        json_sprintf("%02X", receipt.status), "meaning", packet_status_text(receipt.status),
        "signed", receipt.is_signed, "counter", (json_int_t)message->header.counter);
    if (receipt.status == PACKET_OK)
        describe_answer(result, &answer);
    if (!result_print(job->arguments, result, error))
        return false;
    if (judge(&receipt, &answer, error))
        return true;
    link_add_cause(job->target.link, error);
    return false;
}

static bool send_script(struct job *job, struct error *error)
{
    const struct arguments *arguments = job->arguments;
    if (!option_given(arguments, "card") && !option_given(arguments, "reader") &&
        !option_given(arguments, "nfc"))
        return secure(job, error) && print_tpdus(job, error);
    if (!target_open(arguments, &job->target, error))
        return false;
    const bool done = secure(job, error) && ota_deliver(job->target.link, &job->message, error) &&
                      print_receipt(job, error);
    return target_close(&job->target, done, error);
}

static int run(const struct arguments *arguments, struct error *error)
{
    struct job *job = calloc(1, sizeof *job);
    if (!job)
        return exit_status(fail_no_memory(error), error);
    job->arguments = arguments;
    const bool done =
        user_settings_end(&job->user, read_arguments(job, error) && send_script(job, error), error);
    WIPE(*job);
    free(job);
    return exit_status(done, error);
}

const struct subcommand ota_subcommand = {
    .name = "ota",
    .usage = "[TARGET] [--network NET] [KEY=VALUE...] [--tar HEX] [--spi HEX] APDU...",
    .summary = "send a secured script over the air, and print its receipt",
    .description =
        "Plays the operator and the handset of TS 102 225 and 102 226. The settings are\n"
        "ota-algo, ota-kic, ota-kid and ota-counter, as on the card: the packet gets the\n"
        "next counter. Without TARGET it prints the SMS-DELIVER TPDUs, and --network\n"
        "then needs imsi=DIGITS.",
    .examples =
        "vuicc ota --card my.card --network lab.net --tar B00001 00A4000C026F46 00B0000011\n"
        "vuicc ota --profile keys.txt ota-counter=7 00A4000C022FE2 00B000000A",
    .options = {options, profile_options, target_options, trace_options},
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .run = run,
};
