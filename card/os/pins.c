#include "card/os/pins.h"

#include "apdu/tlv.h"

enum {
    TAG_KEY_REFERENCE = 0x83,
    LOCAL_KEY = 0x80,
};

static const struct pin pins[] = {
    {KEY_PIN1,
     {"pin1", "pin1-tries", PIN_TRIES},
     {"puk1", "puk1-tries", PUK_TRIES},
     "pin1-enabled"},
    {KEY_PIN2,
     {"pin2", "pin2-tries", PIN_TRIES},
     {"puk2", "puk2-tries", PUK_TRIES},
     "pin2-enabled"},
    {KEY_ADM1, {"adm1", "adm1-tries", PIN_TRIES}, {0}, NULL},
};

const struct pin *pin_find(uint8_t reference)
{
    for (size_t i = 0; i < COUNT_OF(pins); i++)
        if (pins[i].reference == reference)
            return &pins[i];
    return NULL;
}

unsigned pin_bit(uint8_t reference)
{
    const struct pin *pin = pin_find(reference);
    return pin ? 1U << (pin - pins) : 0;
}

bool pin_is_enabled(const struct store *store, const struct pin *pin)
{
    return !pin->enabled || !store_holds_text(store, pin->enabled, "off");
}

uint8_t code_tries_left(const struct store *store, const struct code *code)
{
    const uint64_t tries = store_number(store, code->tries, 0);
    return tries < code->tries_max ? (uint8_t)tries : code->tries_max;
}

static bool is_satisfied(const struct exchange *exchange, const struct pin *pin)
{
    return !pin_is_enabled(exchange->store, pin) ||
           (exchange->session->verified & pin_bit(pin->reference) &&
            code_tries_left(exchange->store, &pin->code) > 0);
}

unsigned pins_satisfied(const struct exchange *exchange)
{
    unsigned satisfied = 0;
    for (size_t i = 0; i < COUNT_OF(pins); i++)
        if (is_satisfied(exchange, &pins[i]))
            satisfied |= pin_bit(pins[i].reference);
    return satisfied;
}

bool pin1_is_satisfied(const struct exchange *exchange)
{
    return is_satisfied(exchange, pin_find(KEY_PIN1));
}

void pins_write_status(const struct store *store, const struct file *directory,
                       struct byte_writer *out)
{
    uint8_t references[3 * COUNT_OF(pins)], enabled = 0, bit = 0x80;
    struct byte_writer list = WRITER_OF(references);
    for (size_t i = 0; i < COUNT_OF(pins); i++) {
        if (pins[i].reference & LOCAL_KEY && directory->path.depth == 1)
            continue;
        tlv_write_uint(&list, TAG_KEY_REFERENCE, pins[i].reference, 1);
        enabled |= pin_is_enabled(store, &pins[i]) ? bit : 0;
        bit >>= 1;
    }
    tlv_write_uint(out, TAG_PS_DO, enabled, 1);
    write_bytes(out, written(&list));
}
