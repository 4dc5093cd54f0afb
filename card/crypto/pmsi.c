#include "card/crypto/pmsi.h"

#include <string.h>

/* The block as two 64-bit halves, which the SQN straddles. */
enum {
    HALF_LEN = AES_BLOCK_LEN / 2,
    SQN_HIGH_BITS = 30,
    SQN_LOW_BITS = 18,
    RANDOM_BITS = 46,
};

static uint64_t low_bits(uint64_t value, unsigned count)
{
    return value & ((UINT64_C(1) << count) - 1);
}

bool pmsi_hide(const uint8_t key[PMSI_KEY_LEN], struct pmsi_content content,
               const struct entropy *entropy, uint8_t rand[AKA_RAND_LEN])
{
    uint8_t block[AES_BLOCK_LEN];
    uint8_t *low = block + HALF_LEN;
    if (!entropy_fill(entropy, low, HALF_LEN))
        return false;
    const uint64_t random = low_bits(load_uint(low, HALF_LEN), RANDOM_BITS);
    store_uint(block, content.msin << SQN_HIGH_BITS | content.sqn >> SQN_LOW_BITS, HALF_LEN);
    store_uint(low, content.sqn << RANDOM_BITS | random, HALF_LEN);
    const bool ok = aes_encrypt_block(key, block, rand);
    WIPE(block);
    return ok;
}

bool pmsi_recover(const uint8_t key[PMSI_KEY_LEN], const uint8_t rand[AKA_RAND_LEN],
                  struct pmsi_content *content)
{
    uint8_t block[AES_BLOCK_LEN];
    if (!aes_decrypt_block(key, rand, block))
        return false;
    const uint64_t high = load_uint(block, HALF_LEN), low = load_uint(block + HALF_LEN, HALF_LEN);
    content->msin = high >> SQN_HIGH_BITS;
    content->sqn = low_bits(high, SQN_HIGH_BITS) << SQN_LOW_BITS | low >> RANDOM_BITS;
    WIPE(block);
    return true;
}

static const char *msin_digits(const char *identity, size_t mnc_length)
{
    return identity + strnlen(identity, MCC_DIGITS + mnc_length);
}

uint64_t pmsi_msin(const char *identity, size_t mnc_length)
{
    uint64_t msin = 0;
    return decimal_decode(msin_digits(identity, mnc_length), UINT64_MAX, &msin) ? msin : 0;
}

uint64_t pmsi_msin_count(const char *identity, size_t mnc_length)
{
    uint64_t count = 1;
    for (const char *digit = msin_digits(identity, mnc_length); *digit; digit++)
        count *= 10;
    return count;
}

bool pmsi_with_msin(const char *identity, size_t mnc_length, uint64_t msin,
                    char pseudonym[IMSI_SIZE])
{
    if (msin >= pmsi_msin_count(identity, mnc_length))
        return false;
    const size_t len = strnlen(identity, IMSI_MAX_DIGITS);
    memmove(pseudonym, identity, len);
    pseudonym[len] = '\0';
    for (size_t i = len; i > MCC_DIGITS + mnc_length; i--, msin /= 10)
        pseudonym[i - 1] = (char)('0' + msin % 10);
    return true;
}
