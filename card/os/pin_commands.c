/* The five PIN commands: TS 102 221 11.1.9 to 11.1.13, TS 51.011 9.2.9 to 9.2.13. */
#include "card/os/commands.h"
#include "card/os/pins.h"

/* TS 51.011 numbers the CHVs 1 and 2, except that UNBLOCK calls the first 0. */
static uint8_t key_reference(const struct exchange *exchange)
{
    const struct apdu *apdu = &exchange->apdu;
    if (exchange->gsm && apdu->p2 == KEY_CHV2)
        return KEY_PIN2;
    if (exchange->gsm && apdu->p2 == 0 && apdu->ins == INS_UNBLOCK_PIN)
        return KEY_PIN1;
    return apdu->p2;
}

static uint16_t find_pin(const struct exchange *exchange, const struct pin **pin)
{
    *pin = pin_find(key_reference(exchange));
    if (exchange->apdu.p1 != 0 || (!*pin && exchange->gsm))
        return SW_INCORRECT_P1_P2;
    return *pin ? SW_OK : SW_DATA_NOT_FOUND;
}

static uint16_t tries_left(const struct exchange *exchange, const struct code *code)
{
    return SW_TRIES_LEFT | code_tries_left(exchange->store, code);
}

static uint16_t wrong_state(const struct exchange *exchange)
{
    return exchange->gsm ? SW_GSM_CHV_CONTRADICTION : SW_DATA_INVALIDATED;
}

/* Judges the first code of the data. The try is stored first, so that no power cut regains it. */
static uint16_t present(struct exchange *exchange, const struct pin *pin, const struct code *code)
{
    const uint8_t tries = code_tries_left(exchange->store, code);
    if (tries == 0)
        return SW_PIN_BLOCKED;
    store_put_number(exchange->store, code->tries, tries - 1U);
    if (!exchange_commit(exchange))
        return SW_MEMORY_PROBLEM;

    if (!secret_equal(bytes_slice(exchange->apdu.data, 0, PIN_LEN),
                      store_bytes(exchange->store, code->value))) {
        if (!exchange->gsm)
            return tries_left(exchange, code);
        return tries > 1 ? SW_GSM_ACCESS_DENIED : SW_GSM_CHV_BLOCKED;
    }
    store_put_number(exchange->store, code->tries, code->tries_max);
    exchange->session->verified |= pin_bit(pin->reference);
    return SW_OK;
}

/* For the commands that need the PIN enabled, or disabled. Being blocked weighs more. */
static uint16_t present_if(struct exchange *exchange, const struct pin *pin, bool enabled)
{
    if (code_tries_left(exchange->store, &pin->code) > 0 &&
        pin_is_enabled(exchange->store, pin) != enabled)
        return wrong_state(exchange);
    return present(exchange, pin, &pin->code);
}

/* The second code of the data. An administrative one may be any eight bytes. */
static uint16_t read_new_pin(const struct exchange *exchange, const struct pin *pin,
                             struct bytes *value)
{
    *value = bytes_slice(exchange->apdu.data, PIN_LEN, PIN_LEN);
    if (exchange->apdu.data.len != 2 * PIN_LEN)
        return wrong_length(exchange, 2 * PIN_LEN);
    return pin->reference == KEY_ADM1 || is_pin(bytes_trim(*value, 0xFF)) ? SW_OK : SW_WRONG_DATA;
}

static bool asks_for_counter(const struct exchange *exchange)
{
    return exchange->apdu.data.len == 0 && !exchange->gsm;
}

uint16_t run_verify_pin(struct exchange *exchange)
{
    const struct pin *pin;
    const uint16_t sw = find_pin(exchange, &pin);
    if (sw != SW_OK)
        return sw;
    if (asks_for_counter(exchange))
        return tries_left(exchange, &pin->code);
    if (exchange->apdu.data.len != PIN_LEN)
        return wrong_length(exchange, PIN_LEN);
    return present_if(exchange, pin, true);
}

uint16_t run_change_pin(struct exchange *exchange)
{
    const struct pin *pin;
    struct bytes value;
    uint16_t sw = find_pin(exchange, &pin);
    if (sw == SW_OK)
        sw = read_new_pin(exchange, pin, &value);
    if (sw == SW_OK)
        sw = present_if(exchange, pin, true);
    if (sw == SW_OK)
        store_put(exchange->store, pin->code.value, value);
    return sw;
}

static uint16_t switch_pin(struct exchange *exchange, bool enable)
{
    const struct pin *pin;
    uint16_t sw = find_pin(exchange, &pin);
    if (sw != SW_OK)
        return sw;
    /* A SIM can switch CHV1 alone. */
    if (!pin->enabled || (exchange->gsm && pin->reference != KEY_PIN1))
        return SW_INCORRECT_P1_P2;
    if (exchange->apdu.data.len != PIN_LEN)
        return wrong_length(exchange, PIN_LEN);
    sw = present_if(exchange, pin, !enable);
    if (sw == SW_OK)
        store_put_text(exchange->store, pin->enabled, enable ? "on" : "off");
    return sw;
}

uint16_t run_disable_pin(struct exchange *exchange)
{
    return switch_pin(exchange, false);
}

uint16_t run_enable_pin(struct exchange *exchange)
{
    return switch_pin(exchange, true);
}

uint16_t run_unblock_pin(struct exchange *exchange)
{
    const struct pin *pin;
    struct bytes value;
    uint16_t sw = find_pin(exchange, &pin);
    if (sw != SW_OK)
        return sw;
    if (!pin->puk.value)
        return SW_DATA_NOT_FOUND;
    if (asks_for_counter(exchange))
        return tries_left(exchange, &pin->puk);
    sw = read_new_pin(exchange, pin, &value);
    if (sw == SW_OK)
        sw = present(exchange, pin, &pin->puk);
    if (sw == SW_OK) {
        store_put(exchange->store, pin->code.value, value);
        store_put_number(exchange->store, pin->code.tries, pin->code.tries_max);
        store_put_text(exchange->store, pin->enabled, "on");
    }
    return sw;
}
