/* PE-SecurityDomain and PE-RFM: the operator's OTA keys, and the TARs of file management. */
#include "apdu/base/hex.h"
#include "card/crypto/ota_keys.h"
#include "card/crypto/secured_packet.h"
#include "card/settings.h"
#include "formats/saip/elements.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum {
    ID_KIC = 1,
    ID_KID = 2,
    /* GlobalPlatform Card Specification 11.1.8 */
    TYPE_DES = 0x80,
    TYPE_3DES_CBC = 0x82,
    TYPE_AES = 0x88,
    SHORT_CHECKSUM_LEN = 4,
    FULL_ACCESS = 0x00, /* TS 102 226 8.2.1.3.2.5 */
    TAR_IN_AID = 12,    /* its offset: TS 101 220 4.2 */
};

enum {
    INSTANCE,
    KEYS,
    PERSONALISATION,
};

static const struct der_field domain_fields[] = {
    [INSTANCE] = {0xA1, "the instance", ANY_SIZE, REQUIRED},
    [KEYS] = {0xA2, "the list of keys", ANY_SIZE},
    [PERSONALISATION] = {0xA3, "the personalisation data", ANY_SIZE},
};

enum {
    USAGE,
    ACCESS,
    ID,
    SET,
    COUNTER,
    COMPONENTS,
};

static const struct der_field key_fields[] = {
    [USAGE] = {0x95, "the key's usage", ANY_SIZE},
    [ACCESS] = {0x96, "the key's access", ANY_SIZE},
    [ID] = {0x82, "the key's identifier", SIZED(1, 1), REQUIRED},
    [SET] = {0x83, "the key's set", SIZED(1, 1), REQUIRED},
    [COUNTER] = {0x85, "the key's counter", SIZED(0, OTA_COUNTER_LEN)},
    [COMPONENTS] = {DER_SEQUENCE, "the key's list of components", ANY_SIZE, REQUIRED},
};

enum {
    TYPE,
    VALUE,
    CHECKSUM_LEN,
};

static const struct der_field component_fields[] = {
    [TYPE] = {0x80, "the key's type", SIZED(1, 2), REQUIRED},
    [VALUE] = {0x86, "the key's value", ANY_SIZE, REQUIRED},
    [CHECKSUM_LEN] = {0x87, "the length of a checksum", SIZED(1, 2)},
};

enum {
    RFM_AID,
    DOMAIN_AID,
    TARS,
    LEAST_SECURITY,
    UICC_ACCESS,
    UICC_ADMINISTRATION,
    ADF,
};

static const struct der_field rfm_fields[] = {
    [RFM_AID] = {TAG_AID, "the instance's AID", SIZED(1, AID_MAX), REQUIRED},
    [DOMAIN_AID] = {TAG_AID, "the domain's AID", SIZED(1, AID_MAX)},
    [TARS] = {0xA0, "the list of TARs", ANY_SIZE},
    [LEAST_SECURITY] = {0x81, "the minimum security level", SIZED(1, 1), REQUIRED},
    [UICC_ACCESS] = {DER_OCTETS, "the access domain", ANY_SIZE},
    [UICC_ADMINISTRATION] = {DER_OCTETS, "the administrative access domain", ANY_SIZE},
    [ADF] = {DER_SEQUENCE, "the ADF's access", ANY_SIZE},
};

enum {
    ADF_AID,
    ADF_ACCESS,
    ADF_ADMINISTRATION,
};

static const struct der_field adf_fields[] = {
    [ADF_AID] = {0x80, "the ADF's AID", SIZED(1, AID_MAX), REQUIRED},
    [ADF_ACCESS] = {0x81, "the access domain", ANY_SIZE},
    [ADF_ADMINISTRATION] = {0x82, "the administrative access domain", ANY_SIZE},
};

static const char *value_of(const struct package *package, unsigned set, enum ota_setting which)
{
    char name[OTA_NAME_SIZE];
    return pairs_get(&package->settings, ota_setting_name(set, which, name));
}

static bool put(struct package *package, unsigned set, enum ota_setting which, const char *value,
                struct error *error)
{
    char name[OTA_NAME_SIZE];
    return package_set(package, NO_PATH, ota_setting_name(set, which, name), value, error);
}

/* NULL for a key that the card cannot use. */
static const char *algorithm_of(const struct bytes *component)
{
    const uint64_t type = number_or(component[TYPE], 0);
    const uint64_t checksum_len = number_or(component[CHECKSUM_LEN], OTA_CHECKSUM_MAX);
    const struct ota_key key = {type == TYPE_AES ? OTA_AES : OTA_3DES,
                                .len = (uint8_t)min_size(component[VALUE].len, UINT8_MAX)};
    if (!ota_key_is_valid(&key))
        return NULL;
    if (type == TYPE_AES)
        return checksum_len == SHORT_CHECKSUM_LEN || checksum_len == OTA_CHECKSUM_MAX ? "aes"
                                                                                      : NULL;
    return type >= TYPE_DES && type <= TYPE_3DES_CBC ? "3des" : NULL;
}

/* Both keys of a set have one algorithm and one counter. */
static bool take_key(struct package *package, const struct bytes *key,
                     const struct bytes *component, struct error *error)
{
    char name[OTA_NAME_SIZE], counter[OTA_TEXT_SIZE];
    const unsigned set = (unsigned)number_or(key[SET], 0), id = (unsigned)number_or(key[ID], 0);
    const enum ota_setting which = id == ID_KIC ? OTA_KIC : OTA_KID;
    const char *algorithm = algorithm_of(component);
    const bool is_ota = set >= 1 && set <= OTA_KEY_SETS && (id == ID_KIC || id == ID_KID);
    const char *of_set = is_ota ? value_of(package, set, OTA_ALGO) : NULL;
    if (!is_ota || !algorithm || value_of(package, set, which) ||
        (of_set && strcmp(of_set, algorithm) != 0))
        return package_left_out(package, error, "key %u of key set %u", id, set);

    const bool is_short = which == OTA_KID && number_or(component[TYPE], 0) == TYPE_AES &&
                          number_or(component[CHECKSUM_LEN], 0) == SHORT_CHECKSUM_LEN;
    snprintf(counter, sizeof counter, "%" PRIu64, number_or(key[COUNTER], 0));
    package->key_set_count += !of_set;
    return put(package, set, OTA_ALGO, algorithm, error) &&
           pairs_set_hex(&package->settings, ota_setting_name(set, which, name), component[VALUE],
                         error) &&
           (!is_short || put(package, set, OTA_CHECKSUM_BITS, "32", error)) &&
           (number_or(key[COUNTER], 0) == 0 || put(package, set, OTA_COUNTER, counter, error)) &&
           package_took(package, error, "OTA key set %u (%s)", set, algorithm);
}

static bool read_keys(struct package *package, struct bytes list, struct error *error)
{
    struct byte_reader in = reader_of(list);
    for (struct tlv item; der_next(&in, &item);) {
        struct bytes key[COUNT_OF(key_fields)], component[COUNT_OF(component_fields)];
        struct bytes first = NO_BYTES;
        if (!READ_FIELDS(package, item.value, key_fields, key, error))
            return false;
        tlv_find(key[COMPONENTS], DER_SEQUENCE, &first);
        if (!READ_FIELDS(package, first, component_fields, component, error) ||
            !take_key(package, key, component, error))
            return false;
    }
    return true;
}

/* The AIDs of the load package and the class come before that of the instance. */
static struct bytes instance_aid(struct bytes instance)
{
    struct byte_reader in = reader_of(instance);
    struct bytes aid = start_of(instance);
    size_t count = 0;
    for (struct tlv object; count < 3 && der_next(&in, &object) && object.tag == TAG_AID; count++)
        aid = bytes_slice(object.value, 0, AID_MAX);
    return aid;
}

/* The first domain is the operator's. */
bool read_security_domain(struct package *package, struct error *error)
{
    char hex[HEX_SIZE(AID_MAX)];
    struct bytes values[COUNT_OF(domain_fields)];
    if (!READ_FIELDS(package, package->element.body, domain_fields, values, error))
        return false;
    const struct bytes aid = instance_aid(values[INSTANCE]);
    if (is_present(package->domain))
        return package_left_out(package, error, "security domain %s with keys",
                                hex_encode(aid, hex));
    package->domain = aid;
    return package_left_out(package, error, "applet management by %s", hex_encode(aid, hex)) &&
           read_keys(package, values[KEYS], error);
}

static bool is_restricted(struct bytes access)
{
    return access.len > 0 && access.data[0] != FULL_ACCESS;
}

static bool add_tar(struct package *package, struct package_tar tar, bool has_limits,
                    struct error *error)
{
    char hex[HEX_SIZE(TAR_LEN)];
    if (tar.tar.len != TAR_LEN)
        return fail_at_byte(package, tar.tar, error, "a TAR has %d bytes", TAR_LEN);
    hex_encode(tar.tar, hex);
    if (package->tar_count == PACKAGE_TARS_MAX)
        return package_left_out(package, error, "TAR %s", hex);
    package->tars[package->tar_count++] = tar;
    return package_took(package, error, "TAR %s", hex) &&
           (!has_limits || package_left_out(package, error, "the access limits of TAR %s", hex));
}

static bool find_start(struct package *package, struct bytes aid, struct path *directory,
                       struct error *error)
{
    const struct package_application *application = package_find_application(package, aid);
    if (is_present(aid) && !application)
        return fail_at_byte(package, aid, error, "no earlier application has this AID");
    *directory = application ? application->path : PATH_MF;
    return true;
}

bool read_remote_file_management(struct package *package, struct error *error)
{
    char hex[HEX_SIZE(AID_MAX)];
    struct bytes rfm[COUNT_OF(rfm_fields)], adf[COUNT_OF(adf_fields)] = {0};
    struct package_tar tar;
    if (!READ_FIELDS(package, package->element.body, rfm_fields, rfm, error) ||
        (is_present(rfm[ADF]) && !READ_FIELDS(package, rfm[ADF], adf_fields, adf, error)) ||
        !find_start(package, adf[ADF_AID], &tar.directory, error))
        return false;
    tar.least_security = rfm[LEAST_SECURITY];
    tar.tar = bytes_slice(rfm[RFM_AID], TAR_IN_AID, TAR_LEN);
    if ((is_present(rfm[DOMAIN_AID]) && !bytes_equal(rfm[DOMAIN_AID], package->domain)) ||
        (rfm[TARS].len == 0 && tar.tar.len < TAR_LEN))
        return package_left_out(package, error, "remote file management %s",
                                hex_encode(rfm[RFM_AID], hex));

    const bool has_limits = is_restricted(rfm[UICC_ACCESS]) || is_restricted(adf[ADF_ACCESS]) ||
                            is_restricted(rfm[UICC_ADMINISTRATION]) ||
                            is_restricted(adf[ADF_ADMINISTRATION]);
    if (rfm[TARS].len == 0)
        return add_tar(package, tar, has_limits, error);
    struct byte_reader in = reader_of(rfm[TARS]);
    for (struct tlv item; der_next(&in, &item);) {
        tar.tar = item.value;
        if (!add_tar(package, tar, has_limits, error))
            return false;
    }
    return true;
}

/* The card's least security is all that any TAR asks. A TAR that asks less has its own. */
static uint8_t strictest_security(const struct package *package)
{
    static const uint8_t parts[] = {0x03, 0x04, 0x18}; /* TS 102 225 5.1.1 */
    unsigned strictest = 0;
    for (size_t i = 0; i < package->tar_count; i++) {
        const unsigned level = package->tars[i].least_security.data[0];
        for (size_t j = 0; j < COUNT_OF(parts); j++)
            if ((level & parts[j]) > (strictest & parts[j]))
                strictest = (strictest & ~(unsigned)parts[j]) | (level & parts[j]);
    }
    return (uint8_t)strictest;
}

bool finish_ota(struct package *package, struct error *error)
{
    char list[SETTING_TEXT_SIZE] = "", hex[HEX_SIZE(TAR_LEN)], fids[PATH_FIDS_SIZE];
    const struct bytes of_card = BYTES(strictest_security(package));
    const bool is_given = pairs_get(package->import->overrides, "ota-min-security");
    size_t len = 0;
    for (const struct package_tar *tar = package->tars; tar < package->tars + package->tar_count;
         tar++) {
        len += (size_t)snprintf(list + len, sizeof list - len, "%s%s:%s", len ? "," : "",
                                hex_encode(tar->tar, hex), path_format(tar->directory, fids));
        if (!is_given && !bytes_equal(tar->least_security, of_card))
            len += (size_t)snprintf(list + len, sizeof list - len, ":%s",
                                    hex_encode(tar->least_security, hex));
    }
    return len == 0 || (package_set(package, NO_PATH, "ota-tars", list, error) &&
                        pairs_set_hex(&package->settings, "ota-min-security", of_card, error));
}
