#include "card/crypto/roaming.h"

#include <string.h>

enum {
    ASSOCIATED_MAX = 64,
    CONTENT_MAX = 128,
};

void imsi_pack(const char *imsi, uint8_t packed[PACKED_IMSI_LEN])
{
    struct byte_writer out = writer_at(packed, PACKED_IMSI_LEN);
    bcd_write(&out, imsi);
    write_fill(&out, 0xFF, PACKED_IMSI_LEN - out.len);
}

bool short_digest(struct bytes message, uint8_t digest[DIGEST_LEN])
{
    uint8_t whole[SHA256_LEN];
    if (!hash_sha256(PARTS(message), whole))
        return false;
    memcpy(digest, whole, DIGEST_LEN);
    return true;
}

static bool write_associated(struct byte_writer *out, struct envelope envelope)
{
    write_parts(out, PARTS(bytes_of_text(envelope.label), envelope.context));
    return !out->failed;
}

bool envelope_seal(struct envelope envelope, struct parts content, const struct entropy *entropy,
                   struct byte_writer *out)
{
    uint8_t associated_room[ASSOCIATED_MAX], plaintext_room[CONTENT_MAX];
    struct byte_writer associated = WRITER_OF(associated_room);
    struct byte_writer plaintext = WRITER_OF(plaintext_room);
    write_parts(&plaintext, content);
    const bool sealed =
        !plaintext.failed && write_associated(&associated, envelope) &&
        gcm_seal(envelope.key, written(&associated), written(&plaintext), entropy, out);
    WIPE(associated_room);
    WIPE(plaintext_room);
    return sealed;
}

bool envelope_open(struct envelope envelope, struct bytes sealed, uint8_t *content, size_t len)
{
    uint8_t associated_room[ASSOCIATED_MAX];
    struct byte_writer associated = WRITER_OF(associated_room), out = writer_at(content, len);
    const bool opened = sealed.len == len + GCM_OVERHEAD &&
                        write_associated(&associated, envelope) &&
                        gcm_open(envelope.key, written(&associated), sealed, &out);
    WIPE(associated_room);
    return opened;
}
