#include "card/crypto/cmac.h"

#include <string.h>

enum {
    BLOCK_BITS = 8 * AES_BLOCK_LEN,
    R128 = 0x87,
};

/* 6.1: multiplication by x, which makes K1 of L and K2 of K1. */
static void next_subkey(uint8_t k[AES_BLOCK_LEN])
{
    uint8_t carry = (uint8_t)((k[0] >> 7) * R128);
    for (size_t i = AES_BLOCK_LEN; i-- > 0;) {
        uint8_t top = k[i] >> 7;
        k[i] = (uint8_t)(k[i] << 1 ^ carry);
        carry = top;
    }
}

/* Byte `at` of the input, which goes on with a one and zeros after its last bit. */
static uint8_t padded_byte(struct bytes prefix, const uint8_t *message, size_t bits, size_t at)
{
    if (at < prefix.len)
        return prefix.data[at];
    at -= prefix.len;
    if (at != bits / 8)
        return at < bits / 8 ? message[at] : 0;
    unsigned used = bits % 8;
    return (uint8_t)((used ? message[at] & 0xFF00 >> used : 0) | 0x80 >> used);
}

/* 6.2 */
bool aes_cmac(const uint8_t key[AES_KEY_LEN], struct bytes prefix, const uint8_t *message,
              size_t bits, uint8_t mac[AES_BLOCK_LEN])
{
    size_t total = 8 * prefix.len + bits;
    size_t blocks = total == 0 ? 1 : (total + BLOCK_BITS - 1) / BLOCK_BITS;

    struct aes_schedule *schedule = aes_schedule(key);
    uint8_t subkey[AES_BLOCK_LEN] = {0};
    bool ok = aes_encrypt_blocks(schedule, subkey, 1);
    next_subkey(subkey);
    if (total != blocks * BLOCK_BITS)
        next_subkey(subkey);

    memset(mac, 0, AES_BLOCK_LEN);
    for (size_t block = 0; ok && block < blocks; block++) {
        for (size_t i = 0; i < AES_BLOCK_LEN; i++)
            mac[i] ^= padded_byte(prefix, message, bits, block * AES_BLOCK_LEN + i);
        if (block == blocks - 1)
            bytes_xor(mac, mac, subkey, AES_BLOCK_LEN);
        ok = aes_encrypt_blocks(schedule, mac, 1);
    }
    WIPE(subkey);
    return ok;
}
