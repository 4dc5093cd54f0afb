/* Random commands go to the card and to a simple model of TS 102 221, which must agree. */
#include "support/live_card.h"

#include <stdio.h>
#include <string.h>

enum {
    RUNS = 60,
    STEPS = 1500,
    FILES = 4, /* 6F01 and up, with SFIs from 1, in a DF of the test's own */
    RULES = 3,
    CHANNELS = 2,
    RECORD_LEN = 3,
    RECORDS_MAX = 4,
    PIN_TRIES = 3,
    PUK_TRIES = 10,
    NO_FILE = -1,
};

enum condition {
    PIN1,
    PIN2,
    ADM1,
    ALWAYS,
    NEVER,
    CONDITIONS
};
enum operation {
    READ,
    UPDATE,
    INCREASE,
    SWITCH, /* activate and deactivate */
    OPERATIONS
};
enum structure {
    ABSENT,
    TRANSPARENT,
    LINEAR,
    CYCLIC
};
enum mode {
    NEXT = 2,
    PREVIOUS,
    ABSOLUTE
};

static const uint8_t key_reference[] = {[PIN1] = 0x01, [PIN2] = 0x81, [ADM1] = 0x0A};
static const char *const codes[] = {"31323334FFFFFFFF", "35363738FFFFFFFF", "3838383838383838"};
static const char *const puks[] = {"3132333435363738", "3837363534333231"};

struct pin {
    size_t code; /* in `codes` */
    unsigned tries, puk_tries;
    bool disabled, verified;
};

struct file {
    enum structure structure;
    size_t rule, records; /* a transparent file is as long as that many records */
    bool deactivated;
    uint8_t data[RECORDS_MAX * RECORD_LEN];
};

struct channel {
    int file;
    size_t record; /* 0: unset */
};

struct model {
    struct pin pins[ADM1 + 1];
    enum condition rules[RULES][OPERATIONS];
    struct file files[FILES];
    struct channel channels[CHANNELS];
};

struct game {
    struct live live;
    struct model model;
    uint64_t seed;
    size_t run, step;
    unsigned cla; /* the channel of this step */
    size_t accepted;
};

static size_t pick(struct game *game, size_t limit)
{
    return random_below(&game->seed, limit);
}

static struct channel *channel_of(struct game *game)
{
    return &game->model.channels[game->cla];
}

/* Sends the command. An `sw` of 0 stands for any refusal. Returns whether that was 9000. */
PRINTF_LIKE(4, 5)
static bool play(struct game *game, unsigned sw, struct bytes data, const char *format, ...)
{
    char command[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(command, sizeof command, format, arguments);
    va_end(arguments);
    const struct response got = ask(game->live, "%s", command);
    if ((sw ? got.sw != sw : got.sw == SW_OK) ||
        !bytes_equal(got.data, sw == SW_OK ? data : NO_BYTES))
        fail_test("run %zu, step %zu: %s: expected %s %04X, got %s %04X", game->run, game->step,
                  command, to_hex(data), sw, to_hex(got.data), got.sw);
    game->accepted += sw == SW_OK;
    return sw == SW_OK;
}

static unsigned ok_if(bool allowed)
{
    return allowed ? SW_OK : 0;
}

static bool holds(const struct model *model, enum condition condition)
{
    if (condition >= ALWAYS)
        return condition == ALWAYS;
    const struct pin *pin = &model->pins[condition];
    return pin->disabled || (pin->verified && pin->tries > 0);
}

static bool permits(const struct model *model, const struct file *file, enum operation operation)
{
    return file->structure != ABSENT && holds(model, model->rules[file->rule][operation]) &&
           (operation == SWITCH || !file->deactivated);
}

/* The file that a command works on: the current one, or one named by its SFI. */
struct aim {
    unsigned sfi;
    struct channel after; /* if the command succeeds */
    struct file *file;
};

static struct aim aim_at(struct game *game, bool by_sfi)
{
    static struct file nothing;
    struct aim aim = {.after = *channel_of(game)};
    const int named = (int)pick(game, FILES);
    /* Whether an SFI that names the current file keeps the record pointer is left open. */
    if (by_sfi && named != aim.after.file)
        aim = (struct aim){.sfi = (unsigned)named + 1, .after = {.file = named}};
    aim.file = aim.after.file == NO_FILE ? &nothing : &game->model.files[aim.after.file];
    return aim;
}

static void select_file(struct game *game)
{
    const size_t index = pick(game, FILES);
    const struct file *file = &game->model.files[index];
    const unsigned sw = file->structure == ABSENT ? SW_FILE_NOT_FOUND
                        : file->deactivated       ? SW_FILE_DEACTIVATED
                                                  : SW_OK;
    play(game, sw, NO_BYTES, "%02XA4000C02 6F%02zX", game->cla, index + 1);
    if (file->structure != ABSENT)
        *channel_of(game) = (struct channel){.file = (int)index};
}

static void use_binary(struct game *game)
{
    const struct aim aim = aim_at(game, pick(game, 3) == 0);
    const enum operation operation = pick(game, 2) ? READ : UPDATE;
    const size_t size = aim.file->records * RECORD_LEN;
    const size_t offset = pick(game, size + 2);
    const unsigned p1 = aim.sfi ? 0x80 | aim.sfi : 0;
    const bool allowed = permits(&game->model, aim.file, operation) &&
                         aim.file->structure == TRANSPARENT && offset < size;
    const struct bytes value = BYTES((uint8_t)pick(game, 256), (uint8_t)pick(game, 256));
    if (operation == READ) {
        const struct bytes rest = bytes_slice(bytes_at(aim.file->data, size), offset, size);
        if (play(game, ok_if(allowed), rest, "%02XB0%02X%02zX00", game->cla, p1, offset))
            *channel_of(game) = aim.after;
    } else if (play(game, ok_if(allowed && offset + value.len <= size), NO_BYTES,
                    "%02XD6%02X%02zX02 %s", game->cla, p1, offset, to_hex(value))) {
        bytes_copy(aim.file->data + offset, value);
        *channel_of(game) = aim.after;
    }
}

/* The record that a mode reaches, or 0. */
static size_t locate(const struct file *file, size_t pointer, enum mode mode, size_t number)
{
    const bool wraps = file->structure == CYCLIC;
    if (mode == NEXT)
        return pointer < file->records ? pointer + 1 : wraps;
    if (mode == PREVIOUS)
        return pointer == 0 || (pointer == 1 && wraps) ? file->records : pointer - 1;
    number = number ? number : pointer;
    return number <= file->records ? number : 0;
}

static uint8_t *record_of(struct file *file, size_t number)
{
    return file->data + (number ? number - 1 : 0) * RECORD_LEN;
}

static void push_record(struct file *file, struct bytes value)
{
    memmove(file->data + RECORD_LEN, file->data, (file->records - 1) * RECORD_LEN);
    bytes_copy(file->data, value);
}

static void use_record(struct game *game)
{
    struct aim aim = aim_at(game, pick(game, 4) == 0);
    const enum operation operation = pick(game, 2) ? READ : UPDATE;
    const enum mode mode = NEXT + pick(game, 3);
    const size_t number = mode == ABSOLUTE ? pick(game, RECORDS_MAX + 2) : 0;
    const bool pushes = operation == UPDATE && aim.file->structure == CYCLIC;
    const size_t record =
        pushes ? mode == PREVIOUS : locate(aim.file, aim.after.record, mode, number);
    const unsigned sw = ok_if(permits(&game->model, aim.file, operation) &&
                              aim.file->structure != TRANSPARENT && record);
    const unsigned p2 = aim.sfi << 3 | mode;
    const struct bytes value = BYTES((uint8_t)pick(game, 3), 0, (uint8_t)pick(game, 256));
    if (operation == READ)
        play(game, sw, bytes_at(record_of(aim.file, record), RECORD_LEN), "%02XB2%02zX%02X00",
             game->cla, number, p2);
    else
        play(game, sw, NO_BYTES, "%02XDC%02zX%02X03 %s", game->cla, number, p2, to_hex(value));
    if (sw != SW_OK)
        return;
    if (pushes)
        push_record(aim.file, value);
    else if (operation == UPDATE)
        bytes_copy(record_of(aim.file, record), value);
    aim.after.record = mode == ABSOLUTE ? aim.after.record : record;
    *channel_of(game) = aim.after;
}

static void increase(struct game *game)
{
    const struct aim aim = aim_at(game, pick(game, 4) == 0);
    const uint64_t amount = pick(game, pick(game, 4) ? 0x100 : 0x1000000);
    const uint64_t sum = load_uint(aim.file->data, RECORD_LEN) + amount;
    uint8_t answer[2 * RECORD_LEN];
    store_uint(answer, sum << 24 | amount, sizeof answer);
    const bool allowed = permits(&game->model, aim.file, INCREASE) &&
                         aim.file->structure == CYCLIC && sum <= 0xFFFFFF;
    if (!play(game, ok_if(allowed), BYTES_OF(answer), "8%X32%02X0003 %06X", game->cla,
              aim.sfi ? 0x80 | aim.sfi : 0, (unsigned)amount))
        return;
    push_record(aim.file, bytes_at(answer, RECORD_LEN));
    *channel_of(game) = (struct channel){aim.after.file, 1};
}

static void switch_file(struct game *game)
{
    const struct aim aim = aim_at(game, false);
    const bool off = !aim.file->deactivated;
    if (off && pick(game, 3))
        return;
    if (play(game, ok_if(permits(&game->model, aim.file, SWITCH)), NO_BYTES, "%02X%02X0000",
             game->cla, off ? INS_DEACTIVATE_FILE : INS_ACTIVATE_FILE))
        aim.file->deactivated = off;
}

static void create_file(struct game *game)
{
    static const char *const descriptors[] = {
        [TRANSPARENT] = "82024121", [LINEAR] = "820442210003", [CYCLIC] = "820446210003"};
    const size_t index = pick(game, FILES);
    struct file file = {.structure = TRANSPARENT + pick(game, 3)};
    file.rule = pick(game, RULES);
    file.records = 1 + pick(game, RECORDS_MAX);
    memset(file.data, 0xFF, sizeof file.data);
    const size_t len = strlen(descriptors[file.structure]) / 2 + 16;
    if (!play(game, ok_if(holds(&game->model, ADM1) && !game->model.files[index].structure),
              NO_BYTES, "%02XE00000%02zX 62%02zX %s 83026F%02zX 8A0105 8B036F60%02zX 8002%04zX",
              game->cla, len + 2, len, descriptors[file.structure], index + 1, file.rule + 1,
              file.records * RECORD_LEN))
        return;
    game->model.files[index] = file;
    demand(game->live, "%02XA4000C02 6F%02zX", game->cla, index + 1);
    *channel_of(game) = (struct channel){.file = (int)index};
}

static void delete_file(struct game *game)
{
    const size_t index = pick(game, FILES);
    struct file *file = &game->model.files[index];
    const bool in_use = game->model.channels[!game->cla].file == (int)index;
    if (pick(game, 3) ||
        !play(game, ok_if(holds(&game->model, ADM1) && file->structure != ABSENT && !in_use),
              NO_BYTES, "%02XE4000002 6F%02zX", game->cla, index + 1))
        return;
    *file = (struct file){0};
    *channel_of(game) = (struct channel){.file = NO_FILE};
}

/* Through a channel of its own, so that no selection changes. */
static void write_rule(struct game *game, size_t number)
{
    static const char *const modes[] = {"800101", "800102", "840132", "800118"};
    static const char *const conditions[] = {"A406830101950108", "A406830181950108",
                                             "A40683010A950108", "9000", "9700"};
    enum condition rule[OPERATIONS];
    uint8_t record[64];
    struct byte_writer out = WRITER_OF(record);
    for (size_t i = 0; i < OPERATIONS; i++) {
        rule[i] = pick(game, 2) ? ALWAYS : pick(game, CONDITIONS);
        write_bytes(&out, unhex(modes[i]));
        write_bytes(&out, unhex(conditions[rule[i]]));
    }
    write_bytes(&out, unhex("800140 A40683010A950108"));
    write_fill(&out, 0xFF, sizeof record - out.len);
    if (play(game, ok_if(holds(&game->model, ADM1)), NO_BYTES, "%02XDC%02zX0440 %s", CHANNELS,
             number + 1, to_hex(BYTES_OF(record))))
        memcpy(game->model.rules[number], rule, sizeof rule);
}

static void change_rule(struct game *game)
{
    write_rule(game, pick(game, RULES));
}

/* The status word of a try, which it counts. */
static unsigned present(unsigned *tries, unsigned full, bool right)
{
    if (*tries == 0)
        return SW_PIN_BLOCKED;
    *tries = right ? full : *tries - 1;
    return right ? SW_OK : SW_TRIES_LEFT | *tries;
}

static void use_pin(struct game *game)
{
    static const uint8_t commands[] = {INS_VERIFY_PIN, INS_CHANGE_PIN, INS_DISABLE_PIN,
                                       INS_ENABLE_PIN};
    const enum condition which = pick(game, 2) ? PIN1 : PIN2;
    struct pin *pin = &game->model.pins[which];
    const uint8_t ins = commands[pick(game, 2) ? 0 : pick(game, which == PIN1 ? 4 : 2)];
    const size_t code = pick(game, 3) ? pin->code : pick(game, COUNT_OF(codes));
    const size_t new_code = pick(game, COUNT_OF(codes));
    const bool fitting = pin->disabled == (ins == INS_ENABLE_PIN);
    const unsigned sw = fitting ? present(&pin->tries, PIN_TRIES, code == pin->code) : 0;
    const bool changes = ins == INS_CHANGE_PIN;
    const bool right =
        play(game, sw, NO_BYTES, "%02X%02X00%02X%02X %s%s", game->cla, ins, key_reference[which],
             changes ? 16 : 8, codes[code], changes ? codes[new_code] : "");
    pin->verified |= right;
    if (right && changes)
        pin->code = new_code;
    if (right)
        pin->disabled = ins == INS_DISABLE_PIN;
}

static void unblock_pin(struct game *game)
{
    const enum condition which = pick(game, 2) ? PIN1 : PIN2;
    struct pin *pin = &game->model.pins[which];
    const size_t puk = pick(game, COUNT_OF(puks));
    const size_t code = pick(game, COUNT_OF(codes));
    if (play(game, present(&pin->puk_tries, PUK_TRIES, puk == which), NO_BYTES,
             "%02X2C00%02X10 %s%s", game->cla, key_reference[which], puks[puk], codes[code]))
        *pin = (struct pin){code, PIN_TRIES, PUK_TRIES, .verified = true};
}

static void verify_adm(struct game *game)
{
    demand(game->live, VERIFY_ADM1);
    game->model.pins[ADM1].verified = true;
}

static void reset(struct game *game)
{
    card_reset(game->live.card);
    for (size_t i = 0; i <= ADM1; i++)
        game->model.pins[i].verified = false;
    for (unsigned i = 0; i < CHANNELS; i++) {
        demand(game->live, "0070000001");
        demand(game->live, "%02XA4000C02 7F90", i);
        game->model.channels[i] = (struct channel){.file = NO_FILE};
    }
    demand(game->live, "%02XA4080C04 7F90 6F60", CHANNELS);
}

static void set_up(struct game *game)
{
    game->model = (struct model){.pins = {
                                     [PIN1] = {0, PIN_TRIES, PUK_TRIES, .disabled = true},
                                     [PIN2] = {1, PIN_TRIES, PUK_TRIES},
                                     [ADM1] = {2, PIN_TRIES},
                                 }};
    verify_adm(game);
    demand(game->live, "00E0000012 6210 82027821 83027F90 8A0105 8B032F0601");
    demand(game->live, "00E000001A 6218 820442210040 83026F60 8A0105 8B032F0603 800200C0 8800");
    reset(game);
    verify_adm(game);
    for (size_t i = 0; i < RULES; i++)
        write_rule(game, i);
}

static void take_step(struct game *game)
{
    static const struct {
        void (*take)(struct game *game);
        size_t weight;
    } moves[] = {
        {select_file, 16}, {use_binary, 14}, {use_record, 34}, {increase, 6},
        {switch_file, 4},  {create_file, 5}, {delete_file, 3}, {change_rule, 2},
        {use_pin, 10},     {unblock_pin, 2}, {verify_adm, 2},  {reset, 2},
    };
    size_t move = 0;
    for (size_t lot = pick(game, 100); lot >= moves[move].weight; move++)
        lot -= moves[move].weight;
    game->cla = pick(game, 4) == 0;
    moves[move].take(game);
}

static void a_card_in_memory_follows_the_model(void **state)
{
    struct game game = {.seed = 1};
    for (game.run = 0; game.run < RUNS; game.run++) {
        game.live = live_demo(NULL);
        set_up(&game);
        for (game.step = 0; game.step < STEPS; game.step++)
            take_step(&game);
        live_close(game.live);
    }
    assert_in_range(game.accepted, RUNS * STEPS / 4, RUNS * STEPS * 3 / 4);
}

static void a_card_file_follows_the_model_across_reopening(void **state)
{
    struct game game = {.seed = 2};
    const char *path = scratch_path("model.card");
    make_demo_file(path, NULL);
    game.live = live_open(path);
    set_up(&game);
    for (game.run = 0; game.run < RUNS; game.run++) {
        for (game.step = 0; game.step < STEPS / 20; game.step++)
            take_step(&game);
        live_close(game.live);
        game.live = live_open(path);
        reset(&game);
        verify_adm(&game);
    }
    live_close(game.live);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_card_in_memory_follows_the_model),
        cmocka_unit_test(a_card_file_follows_the_model_across_reopening),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
