#include "support/fuzz_checks.h"

#include "card/profile/profile.h"
#include "formats/import.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

bool personalise(void *import, const struct pairs *settings, struct error *error)
{
    const struct issuer issuer = {.built = ((const struct import *)import)->built};
    struct store store = {.shared = profile_blank(error)};
    struct pairs described = {0};
    const bool made = profile_make(&store, settings, &issuer, error) &&
                      profile_describe(&store, true, &described, error);
    pairs_clear(&described);
    store_clear(&store);
    return made;
}

void echo_begin(int ends[2])
{
    if (socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) != 0)
        abort();
}

/* One byte more is asked for, so that a longer echo shows. */
void echo_end(const int ends[2], struct bytes packet)
{
    uint8_t *echo = malloc(packet.len + 1);
    const ssize_t len = echo ? recv(ends[1], echo, packet.len + 1, 0) : -1;
    if (len < 0 || !bytes_equal(bytes_at(echo, (size_t)len), packet))
        abort();
    free(echo);
    close(ends[0]);
    close(ends[1]);
}
