/* RUN CAVE, and GENERATE KEY/VPM from the registers that it saves. */
#include "card/apps/ruim/commands.h"

static const char SAVED_REGISTERS[] = "cdma/registers";

enum {
    RUN_CAVE_LEN = 1 + CAVE_RAND_LEN + 1 + CAVE_DATA_LEN + 1 + ESN_FIELD_LEN,
    VPM_RANGE_LEN = 2,
    NO_VPM = 0xFF,
};

static uint16_t admit_run_cave(const struct exchange *exchange)
{
    const struct apdu *apdu = &exchange->apdu;
    if (exchange->gsm)
        return ruim_admit(exchange, has_no_parameters(exchange), RUN_CAVE_LEN);
    if (apdu->p2 != P2_CSIM_RUN_CAVE)
        return SW_FUNCTION_UNSUPPORTED;
    return ruim_admit(exchange, apdu->p1 == 0, RUN_CAVE_LEN);
}

static uint16_t sign(struct exchange *exchange, struct cave_challenge challenge, bool save)
{
    uint8_t ssd[CAVE_SSD_LEN];
    struct cave_registers registers;
    if (!store_read(exchange->store, ITEM_SSD, ssd, sizeof ssd))
        return SW_CONDITIONS_NOT_SATISFIED;
    cave_sign(ssd, challenge, write_space(&exchange->answer, CAVE_SIGNATURE_LEN), &registers);
    if (save)
        store_put(exchange->memory, SAVED_REGISTERS, bytes_at(&registers, sizeof registers));
    WIPE(ssd);
    WIPE(registers);
    return SW_OK;
}

uint16_t run_cave(struct exchange *exchange)
{
    const uint16_t sw = admit_run_cave(exchange);
    if (sw != SW_OK)
        return sw;

    struct byte_reader in = reader_of(exchange->apdu.data);
    struct dialled dialled;
    struct station station;
    const uint8_t type = read_u8(&in);
    const uint32_t rand = read_u32(&in);
    dialled.bits = read_u8(&in);
    dialled.nibbles = (uint32_t)read_uint(&in, CAVE_DATA_LEN);
    const uint8_t control = read_u8(&in);
    if (type > RAND_UNIQUE || dialled.bits > SIGNED_DIGITS_MAX * DIGIT_BITS ||
        dialled.bits % DIGIT_BITS != 0)
        return SW_WRONG_DATA;
    if (!station_read(exchange, &in, &station))
        return SW_CONDITIONS_NOT_SATISFIED;

    const struct cave_challenge challenge = {
        .rand = type == RAND_UNIQUE ? unique_rand(station.min, rand) : rand,
        .data = auth_data(station.min, dialled),
        .esn = station.esn,
    };
    return sign(exchange, challenge, control & SAVE_REGISTERS);
}

static uint16_t generate_keys(const struct exchange *exchange, struct cave_keys *keys)
{
    uint8_t ssd[CAVE_SSD_LEN];
    struct cave_registers registers;
    if (!store_read(exchange->memory, SAVED_REGISTERS, &registers, sizeof registers))
        return SW_OUT_OF_SEQUENCE;
    const bool provisioned = store_read(exchange->store, ITEM_SSD, ssd, sizeof ssd);
    cave_generate_keys(ssd, &registers, keys);
    WIPE(ssd);
    WIPE(registers);
    return provisioned ? SW_OK : SW_CONDITIONS_NOT_SATISFIED;
}

uint16_t run_generate_key_vpm(struct exchange *exchange)
{
    uint16_t sw = ruim_admit(exchange, has_no_parameters(exchange), VPM_RANGE_LEN);
    if (sw != SW_OK)
        return sw;
    struct byte_reader in = reader_of(exchange->apdu.data);
    const uint8_t first = read_u8(&in), last = read_u8(&in);
    const bool wants_vpm = first != NO_VPM || last != NO_VPM;
    if (wants_vpm && (first > last || last >= CAVE_VPM_LEN))
        return SW_WRONG_DATA;

    struct cave_keys keys;
    sw = generate_keys(exchange, &keys);
    if (sw == SW_OK) {
        write_bytes(&exchange->answer, BYTES_OF(keys.cmea));
        if (wants_vpm)
            write_bytes(&exchange->answer, bytes_at(keys.vpm + first, last - first + 1U));
    }
    WIPE(keys);
    return sw;
}
