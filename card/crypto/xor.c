/* The test algorithm of TS 34.108 8.1.2. */
#include "card/crypto/aka_functions.h"
#include "card/crypto/secret.h"

#include <string.h>

bool xor_evaluate(const struct aka_key *key, const struct aka_input *in, struct aka_output *out)
{
    uint8_t xdout[AKA_RAND_LEN];
    bytes_xor(xdout, key->k, in->rand, sizeof(xdout));
    for (size_t i = 0; i < sizeof(xdout); i++) {
        out->res[i] = xdout[i];
        out->ck[i] = xdout[(i + 1) % sizeof(xdout)];
        out->ik[i] = xdout[(i + 2) % sizeof(xdout)];
    }
    memcpy(out->ak, xdout + 3, AKA_SQN_LEN);
    memcpy(out->ak_star, out->ak, AKA_SQN_LEN);

    uint8_t cdout[AKA_MAC_LEN];
    store_uint(cdout, in->sqn << 16 | in->amf, sizeof(cdout));
    bytes_xor(out->mac_a, xdout, cdout, AKA_MAC_LEN);
    memcpy(out->mac_s, out->mac_a, AKA_MAC_LEN);
    WIPE(xdout);
    return true;
}
