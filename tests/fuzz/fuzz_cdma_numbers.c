/* EF_IMSI_M and EF_RUIMID off a card, and an A-key and a dialled number off a keyboard. */
#include "apdu/cdma.h"
#include "card/crypto/cave.h"

#include <stdlib.h>
#include <string.h>

static void try_imsi_m(struct bytes input)
{
    char imsi[IMSI_SIZE], again[IMSI_SIZE];
    uint8_t content[EF_IMSI_M_LEN];
    if (!ef_imsi_m_decode(input, imsi))
        return;
    ef_imsi_m_encode(imsi, content);
    if (!ef_imsi_m_decode(BYTES_OF(content), again) || strcmp(imsi, again) != 0)
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct bytes input = bytes_at(data, size);
    char text[128] = {0};
    uint8_t akey[CAVE_AKEY_LEN];
    uint32_t esn;
    struct dialled dialled;
    struct error error;
    try_imsi_m(input);
    ef_esn_decode(input, &esn);
    if (dialled_encode(input, &dialled) && auth_data((struct min){0}, dialled) >> dialled.bits)
        abort();
    bytes_copy(text, bytes_slice(input, 0, sizeof text - 1));
    cave_akey_parse(text, 0xD75A96EC, akey, &error);
    return 0;
}
