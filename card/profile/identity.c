#include "card/profile/identity.h"

#include "apdu/alpha.h"
#include "apdu/base/hex.h"
#include "apdu/mcc.h"
#include "card/apps/usim/pseudonym.h"
#include "card/apps/usim/usim.h"
#include "card/crypto/hash.h"
#include "card/profile/setting_names.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* TS 31.102 4.2. A SIM has them under the same FIDs, but for EF_EHPLMN. */
enum {
    FID_MSISDN = 0x6F40,
    FID_SPN = 0x6F46,
    FID_HPLMN_W_ACT = 0x6F62,
    FID_ACC = 0x6F78,
    FID_EHPLMN = 0x6FD9,
};

enum {
    ICCID_USUAL_DIGITS = 18, /* or more */
    SPREADSHEET_DIGITS = 15, /* what it keeps of a number */
    SPN_LEN = 16,
    ACC_LEN = 2,
    /* TS 31.102 4.4.2.3: the end of a dialling number's record */
    NUMBER_PART_LEN = 14,
    NUMBER_MAX_DIGITS = 20,
    TON_UNKNOWN = 0x81,
    TON_INTERNATIONAL = 0x91,
    ALL_ACCESS_TECHNOLOGIES = 0xC880, /* 4.2.5: UTRAN, E-UTRAN, NG-RAN, GSM */
};

static bool read_iccid(const struct store *store, char iccid[ICCID_SIZE])
{
    uint8_t content[ICCID_MAX_DIGITS / 2];
    return ef_read(store, PATH(FID_ICCID), 0, sizeof content, content) &&
           bcd_decode(BYTES_OF(content), iccid, ICCID_SIZE) && iccid[0];
}

void identity_read(const struct store *store, struct card_identity *identity)
{
    if (!permanent_imsi(store, identity->imsi))
        identity->imsi[0] = '\0';
    if (!read_iccid(store, identity->iccid))
        identity->iccid[0] = '\0';
}

/* Right under the MF are EF_ICCID, and the directories that may be the subscriber's. */
bool identity_depends_on(const char *key)
{
    const struct path path = file_path_of_item(key);
    return path.depth == 2 || path_fid(path) == FID_IMSI || strcmp(key, ITEM_PERMANENT_IMSI) == 0;
}

/* False if it does not fit. */
static bool ungroup(const char *text, char *digits, size_t size)
{
    size_t len = 0;
    for (; *text && len < size - 1; text++)
        if (!strchr(DIGIT_GROUPING, *text))
            digits[len++] = (char)toupper((unsigned char)*text);
    digits[len] = '\0';
    return !*text;
}

/* A card that stays in its country keeps its length, which may have been given earlier. */
static void follow_country(struct draft *draft, const char *imsi)
{
    char old[IMSI_SIZE];
    if (draft_given(draft, "mnc-length") || strlen(imsi) == IMSI_MIN_DIGITS ||
        (permanent_imsi(draft->store, old) && strncmp(old, imsi, MCC_DIGITS) == 0))
        return;
    const enum mnc_lengths lengths = mnc_lengths_of(imsi);
    const size_t current = usim_mnc_length(draft->store);
    const size_t usual = lengths == MNC_ALWAYS_THREE ? 3 : 2;
    if (lengths == MNC_TWO_OR_THREE)
        draft_warn(draft,
                   "MCC %.3s has MNCs of both 2 and 3 digits; this card's has %zu, unless you give "
                   "mnc-length=%d",
                   imsi, current, current == 2 ? 3 : 2);
    else if (lengths != MNC_OF_NO_COUNTRY && usual != current &&
             usim_set_mnc_length(draft->store, usual))
        draft_warn(draft,
                   "the MNC is taken to be %.*s, since MCC %.3s has MNCs of %zu digits; "
                   "mnc-length=%zu says otherwise",
                   (int)usual, imsi + MCC_DIGITS, imsi, usual, current);
}

static bool set_imsi(struct draft *draft, const struct setting *setting, const char *text,
                     struct error *error)
{
    char imsi[IMSI_SIZE];
    (void)setting;
    if (!ungroup(text, imsi, sizeof imsi) || !is_imsi(imsi))
        return fail_value(error, text, "is not %d to %d digits", IMSI_MIN_DIGITS, IMSI_MAX_DIGITS);
    /* No country's code starts with 1, but that is what remains of the test network's 001. */
    if (imsi[0] == '1' && strlen(imsi) < IMSI_MAX_DIGITS - 1)
        return fail(error, ERROR_INPUT, "%s seems to have lost its leading zeros; " KEEP_AS_TEXT,
                    imsi);
    if (strlen(imsi) < IMSI_MAX_DIGITS)
        draft_warn(draft, "imsi: it has %zu digits, which is legal, but srsUE needs 15 digits",
                   strlen(imsi));
    follow_country(draft, imsi);
    if (!pseudonyms_are_on(draft->store))
        return setting_stored(usim_show_imsi(draft->store, imsi), "EF.IMSI", error);
    store_put_text(draft->store, ITEM_PERMANENT_IMSI, imsi);
    return true;
}

static bool get_imsi(const struct store *store, const struct setting *setting,
                     char text[SETTING_TEXT_SIZE])
{
    (void)setting;
    return permanent_imsi(store, text);
}

static bool set_mnc_length(struct draft *draft, const struct setting *setting, const char *text,
                           struct error *error)
{
    uint64_t length;
    return parse_number(setting, text, &length, error) &&
           setting_stored(usim_set_mnc_length(draft->store, (size_t)length), "EF.AD", error);
}

static bool get_mnc_length(const struct store *store, const struct setting *setting,
                           char text[SETTING_TEXT_SIZE])
{
    (void)setting;
    return setting_print(text, "%zu", usim_mnc_length(store));
}

static bool write_iccid(struct store *store, const char *iccid)
{
    uint8_t content[ICCID_MAX_DIGITS / 2];
    struct byte_writer out = WRITER_OF(content);
    bcd_write(&out, iccid);
    return ef_replace(store, PATH(FID_ICCID), 0, written(&out));
}

/* Real ICCIDs break every rule of ITU-T E.118, so what fits the file is taken. */
static bool set_iccid(struct draft *draft, const struct setting *setting, const char *text,
                      struct error *error)
{
    char iccid[ICCID_SIZE];
    (void)setting;
    size_t len = ungroup(text, iccid, sizeof iccid) ? strlen(iccid) : 0;
    while (len > 0 && iccid[len - 1] == 'F')
        iccid[--len] = '\0';
    if (len == 0 || strspn(iccid, "0123456789ABCDEF") != len)
        return fail_value(error, text, "is not an ICCID of up to %d digits", ICCID_MAX_DIGITS);

    if (!is_digits(iccid, ICCID_USUAL_DIGITS, ICCID_MAX_DIGITS))
        draft_warn(draft, "iccid: %s is not 18 to 20 decimal digits", iccid);
    else if (iccid[len - 1] != luhn_digit(iccid, len - 1))
        draft_warn(draft, "iccid: the check digit of %s would be %c%s", iccid,
                   luhn_digit(iccid, len - 1),
                   iccid[SPREADSHEET_DIGITS + strspn(iccid + SPREADSHEET_DIGITS, "0")]
                       ? ""
                       : "; has a spreadsheet rounded it?");
    return setting_stored(write_iccid(draft->store, iccid), "EF.ICCID", error);
}

static bool get_iccid(const struct store *store, const struct setting *setting,
                      char text[SETTING_TEXT_SIZE])
{
    (void)setting;
    return read_iccid(store, text);
}

/* A SIM has it in DF_TELECOM. */
static struct path ef_msisdn(const struct store *store)
{
    const struct path usim = application_find(store, &usim_type, 0);
    return path_child(usim.depth ? usim : PATH(FID_TELECOM), FID_MSISDN);
}

/* Where the number stands in the first record: after a name of any length. */
static size_t msisdn_offset(const struct store *store)
{
    struct file ef;
    return file_find(store, ef_msisdn(store), &ef) && ef.record_len >= NUMBER_PART_LEN
               ? ef.record_len - NUMBER_PART_LEN
               : SIZE_MAX;
}

static bool set_msisdn(struct draft *draft, const struct setting *setting, const char *text,
                       struct error *error)
{
    const bool international = text[0] == '+';
    char digits[NUMBER_MAX_DIGITS + 1];
    uint8_t part[NUMBER_PART_LEN];
    struct byte_writer out = WRITER_OF(part);
    (void)setting;
    if (!ungroup(text + international, digits, sizeof digits) ||
        !is_digits(digits, international, NUMBER_MAX_DIGITS))
        return fail_value(error, text, "is not a number of up to %d digits", NUMBER_MAX_DIGITS);
    if (digits[0]) {
        write_u8(&out, (uint8_t)(1 + (strlen(digits) + 1) / 2));
        write_u8(&out, international ? TON_INTERNATIONAL : TON_UNKNOWN);
        bcd_write(&out, digits);
    }
    write_fill(&out, 0xFF, sizeof part - out.len);
    return setting_stored(
        ef_write(draft->store, ef_msisdn(draft->store), msisdn_offset(draft->store), written(&out)),
        "EF.MSISDN", error);
}

static bool get_msisdn(const struct store *store, const struct setting *setting,
                       char text[SETTING_TEXT_SIZE])
{
    uint8_t part[NUMBER_PART_LEN];
    char digits[2 * NUMBER_PART_LEN];
    (void)setting;
    if (!ef_read(store, ef_msisdn(store), msisdn_offset(store), sizeof part, part))
        return false;
    struct byte_reader record = reader_of(BYTES_OF(part)), number = reader_of(read_lv(&record));
    const bool international = read_u8(&number) == TON_INTERNATIONAL;
    return bcd_decode(read_rest(&number), digits, sizeof digits) && digits[0] &&
           setting_print(text, "%s%s", international ? "+" : "", digits);
}

static bool set_spn(struct draft *draft, const struct setting *setting, const char *text,
                    struct error *error)
{
    uint8_t name[SPN_LEN];
    struct byte_writer out = WRITER_OF(name);
    (void)setting;
    if (!alpha_write(&out, text))
        return fail(
            error, ERROR_INPUT,
            "needs printable text of at most 16 characters; fewer outside the GSM alphabet");
    write_fill(&out, 0xFF, sizeof name - out.len);
    return setting_stored(
        ef_write(draft->store, subscriber_ef(draft->store, FID_SPN), 1, written(&out)), "EF.SPN",
        error);
}

static bool get_spn(const struct store *store, const struct setting *setting,
                    char text[SETTING_TEXT_SIZE])
{
    uint8_t name[SPN_LEN];
    (void)setting;
    return ef_read(store, subscriber_ef(store, FID_SPN), 1, sizeof name, name) &&
           *alpha_decode(BYTES_OF(name), text);
}

static bool set_acc(struct draft *draft, const struct setting *setting, const char *text,
                    struct error *error)
{
    uint8_t acc[ACC_LEN];
    struct byte_writer out = WRITER_OF(acc);
    return parse_hex(setting, text, &out, error) &&
           setting_stored(
               ef_write(draft->store, subscriber_ef(draft->store, FID_ACC), 0, written(&out)),
               "EF.ACC", error);
}

static bool get_acc(const struct store *store, const struct setting *setting,
                    char text[SETTING_TEXT_SIZE])
{
    uint8_t acc[ACC_LEN];
    (void)setting;
    return ef_read(store, subscriber_ef(store, FID_ACC), 0, sizeof acc, acc) &&
           hex_encode_lower(BYTES_OF(acc), text);
}

static const struct setting settings[] = {
    {"imsi", "DIGITS", "the IMSI: 6 to 15 digits", set_imsi, get_imsi,
     .fallback = "001010123456789"},
    {"mnc-length", "2|3", "digits of the MNC within the IMSI; 3 where the MCC demands it",
     set_mnc_length, get_mnc_length, 2, 3, .fallback = "2"},
    {"iccid", "DIGITS", "the ICCID: up to 20 digits; by default made from the IMSI",
     .demo = "8988491090463915913", .set = set_iccid, .get = get_iccid, .is_card_only = true},
    {"msisdn", "[+]DIGITS", "the subscriber's number", .set = set_msisdn, .get = get_msisdn},
    {"spn", "TEXT", "the service provider's name", .set = set_spn, .get = get_spn},
    {"acc", "HEX", "access classes; by default the IMSI's last digit", set_acc, get_acc,
     .min = ACC_LEN, .max = ACC_LEN, .follows = true, .is_card_only = true},
    {0},
};

/* The same for the same IMSI, so that making a card twice gives one card. */
static void derive_iccid(struct store *store, const char *imsi)
{
    uint8_t hash[SHA256_LEN] = {0};
    char iccid[ICCID_SIZE] = {0};
    hash_sha256(PARTS(bytes_of_text(imsi)), hash);
    const uint64_t account = load_uint(hash, sizeof account) % UINT64_C(90000000000000);
    const size_t len = (size_t)snprintf(iccid, sizeof iccid, "8988%014" PRIu64, account);
    iccid[len] = luhn_digit(iccid, len);
    write_iccid(store, iccid);
}

static void derive_home_network(struct store *store, const char *imsi)
{
    uint8_t entry[PLMN_LEN + 2];
    plmn_encode(imsi, usim_mnc_length(store), entry);
    store_uint(entry + PLMN_LEN, ALL_ACCESS_TECHNOLOGIES, 2);
    uint8_t first[PLMN_LEN];
    if (!ef_read(store, subscriber_ef(store, FID_HPLMN_W_ACT), 0, PLMN_LEN, first) ||
        memcmp(first, entry, PLMN_LEN) != 0) {
        ef_write(store, subscriber_ef(store, FID_HPLMN_W_ACT), 0, BYTES_OF(entry));
        ef_write(store, subscriber_ef(store, FID_EHPLMN), 0, bytes_at(entry, PLMN_LEN));
    }
}

static bool derive(struct draft *draft, struct error *error)
{
    char imsi[IMSI_SIZE];
    if (!draft_has_new_identity(draft) || !usim_shown_imsi(draft->store, imsi))
        return true;
    if (strlen(imsi) == MCC_DIGITS + usim_mnc_length(draft->store))
        return fail_setting(error, "imsi", "%s has no digit after its MNC", imsi);
    derive_home_network(draft->store, imsi);
    if (draft->fresh && !draft_given(draft, "iccid"))
        derive_iccid(draft->store, imsi);
    if (draft->fresh && !draft_given(draft, "acc")) {
        uint8_t acc[ACC_LEN];
        store_uint(acc, 1U << (imsi[strlen(imsi) - 1] - '0'), sizeof acc);
        ef_write(draft->store, subscriber_ef(draft->store, FID_ACC), 0, BYTES_OF(acc));
    }
    return true;
}

const struct setting_group identity_settings = {"Identity", settings, .derive = derive};
