/*
 * What is read from a card file. The input is a list of damages to a sound file: to its stored
 * items, and to its bytes. The file is then refused, or its card answers and can be described.
 */
#include "support/live_card.h"

#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum damage {
    REPLACE_VALUE,
    SPLICE_VALUE,
    ERASE_VALUE,
    EXTEND_KEY,
    OVERWRITE_FILE,
    DAMAGE_COUNT
};

enum {
    FILE_MAX = 1 << 18,
    DAMAGES_MAX = 16,
};

/* ?1 picks an item: the card's own come first. ?2 is a place, and ?3 the new bytes. */
#define PUT(key, value)                                                         \
    "INSERT OR REPLACE INTO item SELECT (SELECT id FROM card), " key ", " value \
    " FROM (SELECT key, value FROM item UNION ALL SELECT key, value FROM tree LIMIT 1 OFFSET ?1)"

static const char *const statements[] = {
    [REPLACE_VALUE] = PUT("key", "?3"),
    [SPLICE_VALUE] = PUT("key", "substr(value, 1, ?2) || ?3 || substr(value, ?2 + 1 + length(?3))"),
    [ERASE_VALUE] = PUT("key", "NULL"),
    [EXTEND_KEY] = PUT("substr(key, 1, ?2) || ?3", "value"),
};

static const char *const commands[] = {
    "0020000108 31323334FFFFFFFF",
    "002C008110 3837363534333231 35363738FFFFFFFF",
    VERIFY_ADM1,
    "A0A4000002 7F20",
    "A088000010 23553CBE9637A89D218AE64DAE47BF35",
    SELECT_USIM,
    "00B0870009",
    "8078000100",
    "0088008122 1023553CBE9637A89D218AE64DAE47BF35 1055F328B43577B9B94A9FFAC354DFAFB3",
    "00A4040407 A0000000871004",
    "0088008122 1023553CBE9637A89D218AE64DAE47BF35 1055F328B43577B9B94A9FFAC354DFAFB3",
    "00A4000C02 3F00",
    "00E0000012 6210 82027821 83027F90 8A0105 8B032F0601",
    "00A4000C02 3F00",
    "00E4000002 7F10",
};

static const char *const file_commands[] = {
    "00B0000000",        "00B2000300",    "00A2010401 FF", "80CB008001 5C",
    "80DB008003 800100", "8032000001 01", "A0F2000016",
};

static char path[PATH_MAX];
static uint8_t sound[FILE_MAX];
static size_t sound_len;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static FILE *open_file(const char *mode)
{
    FILE *file = fopen(path, mode);
    if (!file)
        abort();
    return file;
}

static void restore_file(void)
{
    if (sound_len == 0) {
        snprintf(path, sizeof path, "%s", scratch_path("fuzz.card"));
        make_demo_file(path, (const char *[]){"suci-scheme=null", "pmsi=on", NULL});
        FILE *file = open_file("rb");
        sound_len = fread(sound, 1, sizeof sound, file);
        fclose(file);
    }
    unlink(scratch_path("fuzz.card-wal"));
    unlink(scratch_path("fuzz.card-shm"));
    FILE *file = open_file("wb");
    fwrite(sound, 1, sound_len, file);
    fclose(file);
}

static void damage_item(const char *sql, int item, int place, struct bytes bytes)
{
    sqlite3 *database;
    sqlite3_stmt *statement;
    sqlite3_open(path, &database);
    sqlite3_exec(database, "PRAGMA synchronous = OFF", NULL, NULL, NULL);
    if (sqlite3_prepare_v2(database, sql, -1, &statement, NULL) == SQLITE_OK) {
        sqlite3_bind_int(statement, 1, item);
        sqlite3_bind_int(statement, 2, place);
        sqlite3_bind_blob(statement, 3, bytes.data, (int)bytes.len, SQLITE_STATIC);
        sqlite3_step(statement);
    }
    sqlite3_finalize(statement);
    sqlite3_close(database);
}

static void damage_file(struct byte_reader *in)
{
    const enum damage damage = read_u8(in) % DAMAGE_COUNT;
    const uint16_t index = read_u16(in);
    const uint8_t place = read_u8(in);
    const struct bytes bytes = read_lv(in);
    if (damage != OVERWRITE_FILE) {
        damage_item(statements[damage], index, place, bytes);
    } else if (bytes.len > 0) {
        FILE *file = open_file("r+b");
        fseek(file, (long)(((size_t)index << 8 | place) % sound_len), SEEK_SET);
        fwrite(bytes.data, 1, bytes.len, file);
        fclose(file);
    }
}

static void use_card(struct live live)
{
    struct error error;
    struct pairs settings = {0};
    struct file_info file;
    if (card_describe(live.card, true, &settings, &error))
        card_change(live.card, &settings, NULL, &error);
    pairs_clear(&settings);
    for (size_t i = 0; catalog_file_at(i, &file); i++) {
        select_path(live, &file.path);
        for (size_t j = 0; j < COUNT_OF(file_commands); j++)
            ask_bytes(live, unhex(file_commands[j]));
    }
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        ask_bytes(live, unhex(commands[i]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {0};
    struct byte_reader in = reader_of(bytes_at(data, size));
    restore_file();
    for (size_t i = 0; i < DAMAGES_MAX && reader_has_more(&in); i++)
        damage_file(&in);
    struct card *card = card_open(path, NULL, &error);
    if (!card && !*error.text)
        abort();
    if (card) {
        const struct live live = live_of(card, &error);
        use_card(live);
        live_close(live);
    }
    return 0;
}
