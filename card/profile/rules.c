#include "card/profile/rules.h"

#include "apdu/pin.h"
#include "apdu/tlv.h"
#include "card/os/access.h"

enum {
    USER_VERIFICATION = 0x08, /* the usage qualifier of a PIN */
};

/* Who may do what, as access mode bits. ADM1 may also resize any EF that it may delete. */
static const struct rule_row {
    uint8_t always, pin1, pin2, adm;
    bool increase;
} rules[RULE_END] = {
#define LIFE (OP_DEACTIVATE | OP_ACTIVATE | OP_DELETE)
    [DIRECTORY_RULE] = {.adm = OP_DELETE_CHILD | OP_CREATE_EF | OP_CREATE_DF | LIFE},
    [PIN1_ADM] = {.pin1 = OP_READ, .adm = OP_UPDATE | LIFE},
    [ALW_ADM] = {.always = OP_READ, .adm = OP_UPDATE | LIFE},
    [ALW_PIN1] = {.always = OP_READ, .pin1 = OP_UPDATE, .adm = LIFE},
    [PIN1_PIN1] = {.pin1 = OP_READ | OP_UPDATE, .adm = LIFE},
    [PIN1_PIN2] = {.pin1 = OP_READ, .pin2 = OP_UPDATE, .adm = LIFE},
    [ALW_NEV] = {.always = OP_READ, .adm = OP_DEACTIVATE | OP_ACTIVATE},
    [ADM_ADM] = {.adm = OP_READ | OP_UPDATE | LIFE},
    [COUNTER] = {.pin1 = OP_READ | OP_UPDATE, .adm = LIFE, .increase = true},
    [COUNTER_PIN2] = {.pin1 = OP_READ, .pin2 = OP_UPDATE, .adm = LIFE, .increase = true},
    [ADN_RULE] = {.pin1 = OP_READ | OP_UPDATE,
                  .pin2 = OP_DEACTIVATE | OP_ACTIVATE,
                  .adm = OP_DELETE},
    [GSM_IMSI_RULE] = {.pin1 = OP_READ | OP_ACTIVATE, .adm = OP_UPDATE | OP_DEACTIVATE | OP_DELETE},
    [GSM_LOCI_RULE] = {.pin1 = OP_READ | OP_UPDATE | OP_ACTIVATE, .adm = OP_DEACTIVATE | OP_DELETE},
    [PIN1_NEV] = {.pin1 = OP_READ, .adm = OP_DEACTIVATE | OP_ACTIVATE},
#undef LIFE
};

static void write_keyed(struct byte_writer *out, enum rule_tag tag, uint8_t mode,
                        enum key_reference key)
{
    if (mode == 0)
        return;
    tlv_write_uint(out, tag, mode, 1);
    tlv_write(out, TAG_AUTHENTICATION,
              BYTES(TAG_KEY, 1, (uint8_t)key, TAG_USAGE_QUALIFIER, 1, USER_VERIFICATION));
}

void rule_write(struct byte_writer *out, enum rule rule)
{
    const struct rule_row *row = &rules[rule];
    if (row->always) {
        tlv_write_uint(out, TAG_ACCESS_MODE, row->always, 1);
        tlv_write(out, TAG_ALWAYS, NO_BYTES);
    }
    write_keyed(out, TAG_ACCESS_MODE, row->pin1, KEY_PIN1);
    write_keyed(out, TAG_ACCESS_MODE, row->pin2, KEY_PIN2);
    write_keyed(out, TAG_ACCESS_MODE, row->adm, KEY_ADM1);
    if (row->increase)
        write_keyed(out, TAG_INSTRUCTION, INS_INCREASE, KEY_PIN1);
    if (rule != DIRECTORY_RULE && row->adm & OP_DELETE)
        write_keyed(out, TAG_INSTRUCTION, INS_RESIZE_FILE, KEY_ADM1);
}
