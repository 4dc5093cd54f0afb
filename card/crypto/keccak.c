#include "card/crypto/keccak.h"

#include "card/crypto/secret.h"

#include <endian.h>
#include <string.h>

enum {
    SIDE = 5,
    LANES = SIDE * SIDE,
    ROUNDS = 24
};

/* FIPS 202 3.2.5 */
static const uint64_t round_constants[ROUNDS] = {
    0x0000000000000001, 0x0000000000008082, 0x800000000000808A, 0x8000000080008000,
    0x000000000000808B, 0x0000000080000001, 0x8000000080008081, 0x8000000000008009,
    0x000000000000008A, 0x0000000000000088, 0x0000000080008009, 0x000000008000000A,
    0x000000008000808B, 0x800000000000008B, 0x8000000000008089, 0x8000000000008003,
    0x8000000000008002, 0x8000000000000080, 0x000000000000800A, 0x800000008000000A,
    0x8000000080008081, 0x8000000000008080, 0x0000000080000001, 0x8000000080008008,
};

/* FIPS 202 3.2.2, by y and then x. */
static const uint8_t rho_offsets[SIDE][SIDE] = {
    {0, 1, 62, 28, 27},  {36, 44, 6, 55, 20}, {3, 10, 43, 25, 39},
    {41, 45, 15, 21, 8}, {18, 2, 61, 56, 14},
};

static uint64_t rotate(uint64_t lane, unsigned bits)
{
    return lane << bits | lane >> (-bits & 63);
}

/* Unrolled, the indices are constants and the lanes stay in registers. */
static void run_round(uint64_t a[SIDE][SIDE], uint64_t constant)
{
    uint64_t parity[SIDE];
    uint64_t b[SIDE][SIDE];
#pragma GCC unroll 5
    for (unsigned x = 0; x < SIDE; x++)
        parity[x] = a[0][x] ^ a[1][x] ^ a[2][x] ^ a[3][x] ^ a[4][x];
        /* theta, rho and pi */
#pragma GCC unroll 5
    for (unsigned x = 0; x < SIDE; x++) {
        uint64_t d = parity[(x + 4) % SIDE] ^ rotate(parity[(x + 1) % SIDE], 1);
#pragma GCC unroll 5
        for (unsigned y = 0; y < SIDE; y++)
            b[(2 * x + 3 * y) % SIDE][y] = rotate(a[y][x] ^ d, rho_offsets[y][x]);
    }
    /* chi and iota */
#pragma GCC unroll 5
    for (unsigned y = 0; y < SIDE; y++) {
#pragma GCC unroll 5
        for (unsigned x = 0; x < SIDE; x++)
            a[y][x] = b[y][x] ^ (~b[y][(x + 1) % SIDE] & b[y][(x + 2) % SIDE]);
    }
    a[0][0] ^= constant;
}

/* Lanes are little-endian; the same swap serves both ways. */
static void swap_lanes(uint64_t a[SIDE][SIDE])
{
    for (unsigned i = 0; i < LANES; i++)
        a[i / SIDE][i % SIDE] = le64toh(a[i / SIDE][i % SIDE]);
}

void keccak_permute(uint8_t state[KECCAK_STATE_LEN])
{
    uint64_t a[SIDE][SIDE];
    memcpy(a, state, sizeof(a));
    swap_lanes(a);
    for (unsigned round = 0; round < ROUNDS; round++)
        run_round(a, round_constants[round]);
    swap_lanes(a);
    memcpy(state, a, sizeof(a));
    WIPE(a);
}
