#include "card/apps/usim/usim.h"

#include "card/apps/aka/authenticate.h"
#include "card/apps/usim/pseudonym.h"
#include "card/apps/usim/suci.h"
#include "card/os/pins.h"

bool usim_has_service(const struct store *store, enum usim_service service)
{
    uint8_t bits;
    return ef_read(store, EF_UST, (service - 1) / 8, 1, &bits) && bits & 1U << (service - 1) % 8;
}

void usim_set_service(struct store *store, enum usim_service service, bool available)
{
    const size_t offset = (service - 1) / 8;
    uint8_t bits;
    if (usim_has_service(store, service) != available && ef_read(store, EF_UST, offset, 1, &bits))
        ef_write(store, EF_UST, offset, BYTES((uint8_t)(bits ^ 1U << (service - 1) % 8)));
}

bool usim_shown_imsi(const struct store *store, char imsi[IMSI_SIZE])
{
    uint8_t content[EF_IMSI_LEN];
    return ef_read(store, EF_IMSI, 0, sizeof content, content) &&
           ef_imsi_decode(BYTES_OF(content), imsi);
}

/* On a card made from a dump, DF_GSM may have a file of its own. A change reaches that too. */
static bool write_with_sim(struct store *store, struct path path, size_t offset, struct bytes data)
{
    uint8_t old[EF_IMSI_LEN];
    if (!ef_read(store, path, offset, data.len, old))
        return false;
    if (!bytes_equal(bytes_at(old, data.len), data))
        ef_write(store, PATH(FID_GSM, path_fid(path)), offset, data);
    return ef_write(store, path, offset, data);
}

bool usim_show_imsi(struct store *store, const char *imsi)
{
    uint8_t content[EF_IMSI_LEN];
    ef_imsi_encode(imsi, content);
    return write_with_sim(store, EF_IMSI, 0, BYTES_OF(content));
}

size_t usim_mnc_length(const struct store *store)
{
    uint8_t length;
    return ef_read(store, EF_AD, AD_MNC_LENGTH, 1, &length) ? mnc_length_of(length) : 2;
}

bool usim_set_mnc_length(struct store *store, size_t length)
{
    return write_with_sim(store, EF_AD, AD_MNC_LENGTH, BYTES((uint8_t)length));
}

static uint16_t in_3g_context(struct exchange *exchange)
{
    struct challenge accepted;
    const bool with_kc = usim_has_service(exchange->store, SERVICE_GSM_ACCESS);
    const uint16_t sw = authenticate_3g(exchange, SQN_OF_USIM, with_kc, &accepted);
    return sw == SW_OK && accepted.rand ? pseudonym_receive(exchange->store, &accepted) : sw;
}

static uint16_t in_gsm_context(struct exchange *exchange)
{
    struct byte_reader in = reader_of(exchange->apdu.data);
    const struct bytes rand = read_lv(&in);
    if (!usim_has_service(exchange->store, SERVICE_GSM_CONTEXT))
        return SW_CONTEXT_UNSUPPORTED;
    return reader_done(&in) ? authenticate_gsm(exchange, rand) : SW_WRONG_LENGTH;
}

/* 7.1 */
static uint16_t run_authenticate(struct exchange *exchange)
{
    const uint16_t sw = authenticate_check(exchange);
    if (sw != SW_OK)
        return sw;
    switch (exchange->apdu.p2) {
    case CONTEXT_3G:
        return in_3g_context(exchange);
    case CONTEXT_GSM:
        return in_gsm_context(exchange);
    default:
        return SW_CONTEXT_UNSUPPORTED;
    }
}

/* 7.5 */
static uint16_t run_get_identity(struct exchange *exchange)
{
    if (exchange->apdu.p1 || exchange->apdu.p2 != P2_IDENTITY_SUCI)
        return SW_INCORRECT_P1_P2;
    if (!pin1_is_satisfied(exchange))
        return SW_SECURITY_NOT_SATISFIED;
    if (!usim_has_service(exchange->store, SERVICE_IDENTIFIER_PRIVACY) ||
        !usim_has_service(exchange->store, SERVICE_SUCI_BY_USIM))
        return SW_CONDITIONS_NOT_SATISFIED;
    pseudonym_advance(exchange->store);
    return suci_answer(&exchange->answer, exchange->store, exchange->entropy);
}

/* A card never hears an identity request, but it does see EF_IMSI being read. */
static void before_read(struct exchange *exchange, const struct file *ef)
{
    if (path_equal(file_content_path(ef), EF_IMSI))
        pseudonym_advance(exchange->store);
}

static const struct command commands[] = {
    {CLA_ISO, INS_AUTHENTICATE, "AUTHENTICATE", BOTH_WAYS | SECRET_ANSWER, run_authenticate},
    {CLA_ETSI, INS_GET_IDENTITY, "GET IDENTITY", GIVES_DATA, run_get_identity},
    {0},
};

const struct application usim_application = {
    .option = "usim",
    .label = "USIM",
    .directory = FID_USIM,
    .commands = commands,
    .before_read = before_read,
};
