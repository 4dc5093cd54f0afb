/* No command at any access level returns a key or a code. */
#include "support/live_card.h"

#include <string.h>

enum {
    SECRETS_MAX = 24,
    SECRET_MAX = 64,
    WINDOW = 6, /* so many bytes of a secret in a row are a leak */
};

struct search {
    struct live live;
    uint8_t secrets[SECRETS_MAX][SECRET_MAX];
    size_t lengths[SECRETS_MAX];
    size_t count, bytes_seen;
};

/* The secrets are the settings that `show` leaves out; a code is sought as ASCII too. */
static void gather_secrets(struct search *search)
{
    struct error error;
    struct pairs all = {0};
    struct pairs shown = {0};
    assert_true(card_describe(search->live.card, true, &all, &error));
    assert_true(card_describe(search->live.card, false, &shown, &error));
    for (const struct pair *pair = all.item; pair < all.item + all.count; pair++) {
        if (pairs_get(&shown, pair->name))
            continue;
        assert_true(search->count < SECRETS_MAX);
        struct byte_writer out = WRITER_OF(search->secrets[search->count]);
        if (strlen(pair->value) <= 8)
            write_bytes(&out, bytes_of_text(pair->value));
        else
            write_bytes(&out, bytes_slice(unhex(pair->value), 0, SECRET_MAX));
        /* A key that is still all zeros would be found everywhere. */
        search->lengths[search->count] = bytes_trim(written(&out), 0).len;
        search->count += search->lengths[search->count] >= WINDOW;
    }
    assert_true(search->count >= 13);
    pairs_clear(&all);
    pairs_clear(&shown);
}

static struct response inspect(struct search *search, struct bytes command)
{
    const struct response response = ask_bytes(search->live, command);
    search->bytes_seen += response.data.len;
    for (size_t i = 0; i < search->count && response.data.len >= WINDOW; i++)
        for (size_t at = 0; at + WINDOW <= search->lengths[i]; at++)
            if (memmem(response.data.data, response.data.len, search->secrets[i] + at, WINDOW))
                fail_test("%s gives %s", to_hex(command), to_hex(response.data));
    return response;
}

static void read_current_file(struct search *search)
{
    for (uint8_t page = 0; inspect(search, BYTES(0, INS_READ_BINARY, page, 0, 0)).sw == SW_OK;)
        page++;
    for (uint8_t number = 1; inspect(search, BYTES(0, INS_READ_RECORD, number, 4, 0)).sw == SW_OK;)
        number++;
    inspect(search, BYTES(CLA_ETSI, INS_RETRIEVE_DATA, 0, 0x80, 1, 0x5C));
}

/* By every identifier, so that a file which the catalog does not list is found too. */
static void read_directory(struct search *search, const struct path *directory)
{
    select_path(search->live, directory);
    for (unsigned fid = 0; fid <= UINT16_MAX; fid++) {
        const struct bytes select =
            BYTES(0, INS_SELECT, 9, 4, 2, (uint8_t)(fid >> 8), (uint8_t)fid);
        if (inspect(search, select).sw != SW_OK)
            continue;
        read_current_file(search);
        select_path(search->live, directory);
    }
}

/* Each instruction, with every P2, and with P3 as Le and as Lc. */
static void try_instruction(struct search *search, const struct path *directory, uint8_t cla,
                            uint8_t ins)
{
    uint8_t command[APDU_SHORT_MAX] = {cla, ins};
    command[5] = command[22] = 16; /* the lengths inside AUTHENTICATE */
    select_path(search->live, directory);
    for (unsigned p2 = 0; p2 <= UINT8_MAX; p2++)
        for (size_t p3 = 0; p3 <= (p2 % 0x80 < 4 ? 48 : 0); p3++) {
            command[3] = (uint8_t)p2;
            command[4] = (uint8_t)p3;
            inspect(search, bytes_at(command, 5));
            inspect(search, bytes_at(command, 5 + p3));
        }
}

static void try_commands(struct search *search, const struct path *directory)
{
    static const uint8_t classes[] = {CLA_ISO, CLA_ETSI, CLA_GSM};
    struct command_info info;
    for (size_t i = 0; i < COUNT_OF(classes) * 256; i++)
        if (catalog_command(classes[i / 256], (uint8_t)i, &info) && info.traits & GIVES_DATA)
            try_instruction(search, directory, classes[i / 256], (uint8_t)i);
}

static void search_card(const char *algorithm, bool every_file)
{
    const char *const settings[] = {algorithm,
                                    "pin1=90817263",
                                    "puk1=19283746",
                                    "pin2=56473829",
                                    "puk2=65748392",
                                    "adm1=73519462",
                                    "pmsi=on",
                                    "pmsi-key=8F1E2D3C4B5A69788796A5B4C3D2E1F0",
                                    "akey=A1B2C3D4E5F60718",
                                    "ssd=5F4E3D2C1B0A99887766554433221101",
                                    "chain-kc=C1C2C3C4C5C6C7C8C9CACBCCCDCECFC0",
                                    "chain-kmh=D1D2D3D4D5D6D7D8D9DADBDCDDDEDFD0",
                                    "hrpd-secret=E1E2E3E4E5E6E7E8E9",
                                    "suci-scheme=null",
                                    NULL};
    struct search search = {.live = live_demo(settings)};
    struct file_info file;
    gather_secrets(&search);
    demand(search.live, "0020008108 %s", to_hex(bytes_of_text("56473829")));
    demand(search.live, "0020000A08 %s", to_hex(bytes_of_text("73519462")));
    for (size_t i = 0; catalog_file_at(i, &file); i++) {
        if (file.is_directory && every_file)
            read_directory(&search, &file.path);
        if (file.is_directory && file.path.depth <= 2)
            try_commands(&search, &file.path);
    }
    assert_true(search.bytes_seen > 1000);
    live_close(search.live);
}

static void a_milenage_card_keeps_its_secrets(void **state)
{
    search_card("algo=milenage", true);
}

static void a_tuak_card_keeps_its_secrets(void **state)
{
    search_card("algo=tuak", false);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_milenage_card_keeps_its_secrets),
        cmocka_unit_test(a_tuak_card_keeps_its_secrets),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
