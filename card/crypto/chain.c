#include "card/crypto/chain.h"

bool chain_session_key(const uint8_t seed[SECRET_LEN], const char *imsi, uint8_t kc[SECRET_LEN])
{
    return one_way(bytes_at(seed, SECRET_LEN), "chain session key", PARTS(bytes_of_text(imsi)), kc);
}

bool chain_prove(const uint8_t at[SECRET_LEN], enum chain_subject subject, const uint8_t *x,
                 uint8_t proof[ONE_WAY_LEN])
{
    static const struct {
        const char *label;
        size_t len;
    } uses[] = {
        [OF_NEW_VLR] = {"chain new vlr", VID_LEN},
        [OF_OLD_VLR] = {"chain old vlr", VID_LEN},
        [OF_SEED] = {"chain seed proof", SECRET_LEN},
        [OF_NEW_TOKEN] = {"chain token proof", SECRET_LEN},
    };
    return one_way(bytes_at(at, SECRET_LEN), uses[subject].label,
                   PARTS(bytes_at(x, uses[subject].len)), proof);
}

bool chain_bind(const uint8_t kc[SECRET_LEN], const uint8_t proof[ONE_WAY_LEN],
                const uint8_t digest[DIGEST_LEN], uint8_t binding[ONE_WAY_LEN])
{
    return one_way(bytes_at(kc, SECRET_LEN), "chain binding",
                   PARTS(bytes_at(proof, ONE_WAY_LEN), bytes_at(digest, DIGEST_LEN)), binding);
}
