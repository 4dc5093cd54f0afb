#include "network/peers/gsup.h"

#include <stdio.h>
#include <string.h>

enum {
    SEND_AUTH_INFO_REQUEST = 0x08,
    SEND_AUTH_INFO_ERROR = 0x09,
    SEND_AUTH_INFO_RESULT = 0x0A,

    IE_IMSI = 0x01,
    IE_CAUSE = 0x02,
    IE_AUTH_TUPLE = 0x03,
    IE_RAND = 0x20,
    IE_SRES = 0x21,
    IE_KC = 0x22,
    IE_IK = 0x23,
    IE_CK = 0x24,
    IE_AUTN = 0x25,
    IE_AUTS = 0x26,
    IE_RES = 0x27,
    IE_CN_DOMAIN = 0x28,
    IE_SUPPORTED_RATS = 0x29,
    IE_CURRENT_RAT = 0x2A,
    IE_VECTOR_COUNT = 0x52,

    CN_DOMAIN_PS = 0x01,
    CN_DOMAIN_CS = 0x02,
    RAT_EUTRAN = 0x03,
};

/* GSUP uses the causes of GMM (TS 24.008 10.5.5.14). */
static const struct cause {
    uint8_t number;
    const char *name;
    bool may_mean_unknown; /* osmo-hlr can be set to give it for a subscriber whom it lacks */
} causes[] = {
    {2, "IMSI unknown in HLR", true},
    {3, "illegal MS", true},
    {6, "illegal ME", false},
    {7, "GPRS services not allowed", false},
    {8, "GPRS and non-GPRS services not allowed", false},
    {9, "MS identity cannot be derived", false},
    {10, "implicitly detached", false},
    {11, "PLMN not allowed", true},
    {12, "location area not allowed", true},
    {13, "roaming not allowed in this location area", true},
    {14, "GPRS services not allowed in this PLMN", false},
    {15, "no suitable cells in location area", true},
    {16, "MSC temporarily not reachable", false},
    {17, "network failure", false},
    {20, "MAC failure", false},
    {21, "synch failure", false},
    {22, "congestion", false},
    {23, "GSM authentication unacceptable", false},
    {95, "semantically incorrect message", false},
    {96, "invalid mandatory information", false},
    {97, "message type not implemented", false},
    {98, "message type not compatible with the protocol state", false},
    {99, "information element not implemented", false},
    {100, "conditional IE error", false},
    {101, "message not compatible with the protocol state", false},
    {111, "protocol error, unspecified", false},
};

static struct cause find_cause(uint8_t number)
{
    for (size_t i = 0; i < COUNT_OF(causes); i++)
        if (causes[i].number == number)
            return causes[i];
    return (struct cause){number, "unknown cause", false};
}

static void write_element(struct byte_writer *out, uint8_t tag, struct bytes value)
{
    write_u8(out, tag);
    write_lv(out, value);
}

void gsup_write_request(struct byte_writer *out, const struct vector_request *request)
{
    uint8_t bcd[IMSI_BCD_MAX];
    write_u8(out, SEND_AUTH_INFO_REQUEST);
    write_element(out, IE_IMSI, imsi_encode(request->identity, bcd));
    write_element(out, IE_CN_DOMAIN,
                  BYTES(request->domain == DOMAIN_CS ? CN_DOMAIN_CS : CN_DOMAIN_PS));
    write_element(out, IE_VECTOR_COUNT, BYTES(1));
    if (request->resync) {
        write_element(out, IE_AUTS, BYTES_OF(request->resync->auts));
        write_element(out, IE_RAND, BYTES_OF(request->resync->rand));
    }
    /* Only for this radio technology does osmo-hlr set the AMF's separation bit. */
    if (request->domain == DOMAIN_EPS) {
        write_element(out, IE_SUPPORTED_RATS, BYTES(RAT_EUTRAN));
        write_element(out, IE_CURRENT_RAT, BYTES(RAT_EUTRAN));
    }
}

/* The first element with this tag; empty if there is none. */
static struct bytes element(struct bytes elements, uint8_t tag)
{
    struct byte_reader in = reader_of(elements);
    while (reader_has_more(&in)) {
        const uint8_t found = read_u8(&in);
        const struct bytes value = read_lv(&in);
        if (found == tag && !in.failed)
            return value;
    }
    return NO_BYTES;
}

static struct bytes elements_of(struct bytes message)
{
    return bytes_slice(message, 1, message.len);
}

static bool has_type(struct bytes message, uint8_t type)
{
    return bytes_start_with(message, BYTES(type));
}

bool gsup_answers(struct bytes message, const char *identity)
{
    char imsi[IMSI_SIZE];
    return (has_type(message, SEND_AUTH_INFO_RESULT) || has_type(message, SEND_AUTH_INFO_ERROR)) &&
           bcd_decode(element(elements_of(message), IE_IMSI), imsi, sizeof imsi) &&
           strcmp(imsi, identity) == 0;
}

/* Copies an element of `min` to `max` bytes and returns its length, or else 0. */
static uint8_t take(struct bytes tuple, uint8_t tag, uint8_t *to, size_t min, size_t max)
{
    const struct bytes value = element(tuple, tag);
    if (value.len < min || value.len > max)
        return 0;
    bytes_copy(to, value);
    return (uint8_t)value.len;
}

static bool decode_tuple(struct bytes tuple, bool triplet, struct aka_vector *vector)
{
    struct aka_result *result = &vector->result;
    if (!take(tuple, IE_RAND, vector->rand, AKA_RAND_LEN, AKA_RAND_LEN))
        return false;
    if (triplet)
        return take(tuple, IE_SRES, result->sres, GSM_SRES_LEN, GSM_SRES_LEN) &&
               take(tuple, IE_KC, result->kc, GSM_KC_LEN, GSM_KC_LEN);
    result->res_len = take(tuple, IE_RES, result->res, AKA_RES_MIN, AKA_KEY_MAX);
    result->ck_len = take(tuple, IE_CK, result->ck, AKA_KEY_MIN, AKA_KEY_MAX);
    result->ik_len = take(tuple, IE_IK, result->ik, AKA_KEY_MIN, AKA_KEY_MAX);
    return result->res_len && result->ck_len && result->ik_len &&
           take(tuple, IE_AUTN, vector->autn, AKA_AUTN_LEN, AKA_AUTN_LEN);
}

static bool refused(struct bytes elements, const struct vector_request *request,
                    struct error *error)
{
    struct byte_reader in = reader_of(element(elements, IE_CAUSE));
    const struct cause cause = find_cause(read_u8(&in));
    const char *meaning = "";
    if (cause.may_mean_unknown)
        meaning = request->resync ? ": AUTS is wrong" : ": unknown subscriber, or one without keys";
    return fail(error, ERROR_REFUSED, "the HLR refuses %s with cause %u (%s)%s", request->identity,
                cause.number, cause.name, meaning);
}

bool gsup_decode_answer(struct bytes message, const struct vector_request *request,
                        struct issued_vector *vector, struct error *error)
{
    *vector = (struct issued_vector){0};
    if (has_type(message, SEND_AUTH_INFO_ERROR))
        return refused(elements_of(message), request, error);
    const struct bytes tuple = element(elements_of(message), IE_AUTH_TUPLE);
    imsi_copy(vector->imsi, request->identity);
    if (decode_tuple(tuple, request->triplet, &vector->aka))
        return true;
    if (!element(tuple, IE_AUTN).len && decode_tuple(tuple, true, &vector->aka))
        return fail(error, ERROR_REFUSED, "the HLR has only 2G keys for %s; give it aud3g",
                    request->identity);
    return fail(error, ERROR_ENVIRONMENT, "the HLR's answer holds no well-formed vector");
}
