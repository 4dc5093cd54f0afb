/* The permutation Keccak-f[1600] (FIPS 202 3.3), which OpenSSL does not export. */
#pragma once

#include <stdint.h>

enum {
    KECCAK_STATE_LEN = 200
};

void keccak_permute(uint8_t state[KECCAK_STATE_LEN]);
