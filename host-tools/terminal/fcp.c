#include "terminal/fcp.h"

#include "apdu/parameters.h"
#include "apdu/select.h"
#include "apdu/tlv.h"

/* TS 102 221 table 11.5 */
static bool read_structure(uint8_t descriptor, enum fcp_structure *structure)
{
    static const uint8_t codes[] = {
        [FCP_DIRECTORY] = FILE_DIRECTORY, [FCP_TRANSPARENT] = FILE_TRANSPARENT,
        [FCP_LINEAR] = FILE_LINEAR,       [FCP_CYCLIC] = FILE_CYCLIC,
        [FCP_BER_TLV] = FILE_BER_TLV,
    };
    const uint8_t internal =
        (descriptor & DESCRIPTOR_TYPE_MASK) == DESCRIPTOR_INTERNAL ? DESCRIPTOR_INTERNAL : 0;
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        if ((descriptor & ~DESCRIPTOR_SHAREABLE) == (codes[i] | internal)) {
            *structure = (enum fcp_structure)i;
            return true;
        }
    }
    return false;
}

/* TS 102 221 11.1.1.4.8: without its tag, the SFI is the end of the FID. */
static uint8_t find_sfi(struct bytes objects)
{
    struct bytes value;
    if (tlv_find(objects, TAG_SFI, &value))
        return value.len ? value.data[0] >> 3 : 0;
    return tlv_find(objects, TAG_FID, &value) && value.len == 2 ? value.data[1] & SFI_MASK : 0;
}

static bool parse_template(struct bytes objects, struct fcp *fcp)
{
    struct bytes value;
    if (!tlv_find(objects, TAG_DESCRIPTOR, &value))
        return false;
    struct byte_reader descriptor = reader_of(value);
    if (!read_structure(read_u8(&descriptor), &fcp->structure))
        return false;
    read_u8(&descriptor); /* data coding */
    fcp->record_len = read_u16(&descriptor);
    fcp->record_count = read_u8(&descriptor);

    if (tlv_find(objects, TAG_FILE_SIZE, &value) && value.len <= 4)
        fcp->size = (size_t)load_uint(value.data, value.len);
    if (tlv_find(objects, TAG_LIFE_CYCLE, &value) && value.len == 1)
        fcp->deactivated = (value.data[0] & ~LIFE_ANY_BIT) == LIFE_DEACTIVATED;
    if (fcp->structure != FCP_DIRECTORY)
        fcp->sfi = find_sfi(objects);
    else if (tlv_find(objects, TAG_DF_NAME, &value))
        fcp->aid = value;
    return true;
}

static bool parse_gsm(struct bytes answer, struct fcp *fcp)
{
    struct byte_reader in = reader_of(answer);
    read_u16(&in);
    const size_t size = read_u16(&in);
    read_u16(&in); /* FID */
    const uint8_t type = read_u8(&in);
    read_bytes(&in, 4); /* access conditions */
    const uint8_t status = read_u8(&in);
    read_u8(&in); /* the length of the rest */
    const uint8_t structure = read_u8(&in);
    if (in.failed || type != GSM_TYPE_EF)
        return !in.failed && (type == GSM_TYPE_MF || type == GSM_TYPE_DF);

    fcp->structure = structure == GSM_TRANSPARENT    ? FCP_TRANSPARENT
                     : structure == GSM_LINEAR_FIXED ? FCP_LINEAR
                                                     : FCP_CYCLIC;
    fcp->size = size;
    fcp->deactivated = !(status & GSM_NOT_INVALIDATED);
    fcp->record_len = read_u8(&in);
    fcp->record_count = fcp->record_len ? size / fcp->record_len : 0;
    return true;
}

bool fcp_parse(struct bytes answer, struct fcp *fcp)
{
    struct bytes objects;
    *fcp = (struct fcp){.structure = FCP_DIRECTORY};
    if (!bytes_start_with(answer, BYTES(TAG_FCP)))
        return parse_gsm(answer, fcp);
    return tlv_find(answer, TAG_FCP, &objects) && parse_template(objects, fcp);
}

void fcp_print(FILE *out, const struct fcp *fcp)
{
    switch (fcp->structure) {
    case FCP_DIRECTORY:
        fputs(fcp->aid.len ? "application" : "directory", out);
        break;
    case FCP_TRANSPARENT:
        fprintf(out, "transparent, %zu byte%s", fcp->size, fcp->size == 1 ? "" : "s");
        break;
    case FCP_LINEAR:
    case FCP_CYCLIC:
        fprintf(out, "%s, %zu record%s of %zu byte%s",
                fcp->structure == FCP_LINEAR ? "linear" : "cyclic", fcp->record_count,
                fcp->record_count == 1 ? "" : "s", fcp->record_len,
                fcp->record_len == 1 ? "" : "s");
        break;
    case FCP_BER_TLV:
        fputs("BER-TLV", out);
        break;
    }
    if (fcp->sfi)
        fprintf(out, ", SFI %02X", fcp->sfi);
    if (fcp->deactivated)
        fputs(", deactivated", out);
}
