#include "card/crypto/secret.h"

#include <limits.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <string.h>

bool secret_equal(struct bytes a, struct bytes b)
{
    return a.len == b.len && CRYPTO_memcmp(a.data, b.data, a.len) == 0;
}

void secret_wipe(void *secret, size_t len)
{
    explicit_bzero(secret, len);
}

static bool fill_from_openssl(void *context, uint8_t *out, size_t len)
{
    (void)context;
    return len <= INT_MAX && RAND_bytes(out, (int)len) == 1;
}

const struct entropy system_entropy = {.fill = fill_from_openssl};
