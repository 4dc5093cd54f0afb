/* After SIGKILL at any moment, a card file holds all that was answered, and no half of anything. */
#include "card/crypto/aka.h"
#include "support/killer.h"
#include "support/live_card.h"

#include <unistd.h>

enum {
    KILLS = 160, /* for each kind of work */
    IND_BITS = 5,
    FILE_LEN = 9000, /* it spans pages of the database */
};

struct subject {
    const char *path;
    struct live live;
};

struct ordeal {
    void (*prepare)(struct live live);
    void (*step)(void *subject, uint64_t number);
    /* Checks the card, and returns the last step that it holds: `done`, or the one after. */
    uint64_t (*examine)(struct live live, uint64_t done);
};

static void open_subject(void *context)
{
    struct subject *subject = context;
    subject->live = live_open(subject->path);
    demand(subject->live, VERIFY_ADM1);
    demand(subject->live, SELECT_USIM);
}

static struct live live_in(void *subject)
{
    return ((struct subject *)subject)->live;
}

static void undergo(const struct ordeal *ordeal)
{
    struct subject subject = {.path = scratch_path("killed.card")};
    struct killer *killer = killer_new(1);
    make_demo_file(subject.path, NULL);
    open_subject(&subject);
    ordeal->prepare(subject.live);
    live_close(subject.live);
    for (size_t i = 0; i < kill_count(KILLS); i++) {
        killer_run(killer, &(struct work){open_subject, ordeal->step, &subject});
        subject.live = live_open(subject.path);
        const uint64_t held = ordeal->examine(subject.live, killer->done);
        assert_in_range(held, killer->done, killer->done + 1);
        killer->done = held;
        live_close(subject.live);
    }
    assert_true(killer->done > KILLS / 4);
    killer_free(killer);
}

/* Writes: step n pushes a record full of n into a cyclic file, which moves all the others. */

enum {
    RECORD_LEN = 200,
    RECORD_COUNT = FILE_LEN / RECORD_LEN,
};

static struct bytes record_for(uint64_t number, uint8_t record[RECORD_LEN])
{
    for (size_t at = 0; at < RECORD_LEN; at += sizeof number)
        store_uint(record + at, number, sizeof number);
    return bytes_at(record, RECORD_LEN);
}

static void prepare_writes(struct live live)
{
    demand(live, "00A4000C02 3F00");
    demand(live, "00E000001D 621B 8204462100%02X 83022F90 8A0105 8B032F0603 8002%04X A503 C10100",
           RECORD_LEN, FILE_LEN);
}

static void push_record(void *subject, uint64_t number)
{
    uint8_t record[RECORD_LEN];
    demand(live_in(subject), "00A4080C02 2F90");
    demand(live_in(subject), "00DC0003%02X %s", RECORD_LEN, to_hex(record_for(number, record)));
}

static uint64_t examine_records(struct live live, uint64_t done)
{
    uint8_t record[RECORD_LEN];
    demand(live, "00A4080C02 2F90");
    const uint64_t newest = load_uint(demand(live, "00B2010400").data, sizeof newest);
    for (size_t age = 0; age < RECORD_COUNT; age++)
        assert_true(bytes_equal(demand(live, "00B2%02zX0400", age + 1),
                                record_for(age < newest ? newest - age : 0, record)));
    return newest;
}

static void no_write_is_lost_or_torn(void **state)
{
    undergo(&(struct ordeal){prepare_writes, push_record, examine_records});
}

/* Authentication: step n is the challenge with SEQ n + 1. */

static struct aka_key demo_key(void)
{
    struct aka_key key;
    aka_key_init(&key, AKA_MILENAGE);
    bytes_copy(key.k, unhex("465b5ce8b199b49faa5f0a2ee238a6bc"));
    bytes_copy(key.opc, unhex("cd63cb71954a9f4e48a5994e37a02baf"));
    return key;
}

static const uint8_t challenge_rand[AKA_RAND_LEN] = {1};

static struct bytes challenge(struct live live, uint64_t number)
{
    const struct aka_key key = demo_key();
    struct aka_vector vector;
    const uint64_t sqn = (number + 1) << IND_BITS | number % 3;
    assert_true(aka_make_vector(&key, challenge_rand, sqn, 0, &vector));
    return demand(live, "0088008122 10%s 10%s", to_hex(BYTES_OF(vector.rand)),
                  to_hex(BYTES_OF(vector.autn)));
}

static void prepare_challenges(struct live live)
{
    assert_int_equal(challenge(live, 0).data[0], 0xDB);
}

static void authenticate(void *subject, uint64_t number)
{
    assert_int_equal(challenge(live_in(subject), number).data[0], 0xDB);
}

static uint64_t examine_replay(struct live live, uint64_t done)
{
    const struct aka_key key = demo_key();
    struct aka_token token;
    demand(live, SELECT_USIM);
    const struct bytes answer = challenge(live, done);
    assert_hex(bytes_slice(answer, 0, 2), "DC0E");
    assert_true(aka_open_auts(&key, challenge_rand, answer.data + 2, &token) && token.authentic);
    return (token.sqn >> IND_BITS) - 1;
}

static void no_challenge_is_accepted_twice(void **state)
{
    undergo(&(struct ordeal){prepare_challenges, authenticate, examine_replay});
}

/* PIN tries: of every six steps, five present a wrong PUK2 and the last the right one. */

enum {
    PUK_TRIES = 10,
    CYCLE = 6,
};

static void prepare_nothing(struct live live)
{
}

static uint16_t present_puk(struct live live, bool right)
{
    return ask(live, "002C008110 383736353433323%d 35363738FFFFFFFF", right).sw;
}

static void try_puk(void *subject, uint64_t number)
{
    const uint64_t spent = number % CYCLE;
    assert_int_equal(present_puk(live_in(subject), spent == 0),
                     spent ? SW_TRIES_LEFT + PUK_TRIES - spent : SW_OK);
}

static uint64_t examine_tries(struct live live, uint64_t done)
{
    const uint64_t spent = SW_TRIES_LEFT + PUK_TRIES - ask(live, "002C008100").sw;
    if (spent == done % CYCLE)
        return done;
    if (spent == CYCLE) /* the right code was counted, but not yet judged */
        assert_int_equal(present_puk(live, true), SW_OK);
    assert_int_equal(spent % CYCLE, (done + 1) % CYCLE);
    return done + 1;
}

static void no_try_is_regained(void **state)
{
    undergo(&(struct ordeal){prepare_nothing, try_puk, examine_tries});
}

/* Files: a DF is made, then a file in it, which is then enlarged; and the DF is deleted. */

static void administer(void *subject, uint64_t number)
{
    const struct live live = live_in(subject);
    demand(live, number % 4 < 2 ? "00A4000C02 3F00" : "00A4080C02 7F90");
    if (number % 4 == 1)
        demand(live, "00E0000012 6210 82027821 83027F90 8A0105 8B032F0601");
    else if (number % 4 == 2)
        demand(live, "00E000001B 6219 82024121 83026F01 8A0105 8B032F0603 8002%04X A503 C1015A",
               FILE_LEN);
    else if (number % 4 == 3)
        demand(live, "80D400000A 6208 83026F01 8002%04X", 2 * FILE_LEN);
    else
        demand(live, "00E4000002 7F90");
}

static uint64_t stage_of_files(struct live live)
{
    if (ask(live, "00A4080C02 7F90").sw == SW_FILE_NOT_FOUND)
        return 0;
    if (ask(live, "00A4000C02 6F01").sw == SW_FILE_NOT_FOUND)
        return 1;
    assert_hex(demand(live, "00B0%04X01", FILE_LEN - 1), "5A");
    if (ask(live, "00B0%04X01", FILE_LEN).sw != SW_OK)
        return 2;
    assert_hex(demand(live, "00B0%04X00", 2 * FILE_LEN - 1), "FF");
    return 3;
}

static uint64_t examine_files(struct live live, uint64_t done)
{
    return done + (stage_of_files(live) - done) % 4;
}

static void no_file_is_half_made_or_half_deleted(void **state)
{
    undergo(&(struct ordeal){prepare_nothing, administer, examine_files});
}

/* The card file itself, which is removed and made again. */

static void open_nothing(void *subject)
{
}

static void make_file(void *subject, uint64_t number)
{
    make_demo_file(((struct subject *)subject)->path, NULL);
}

static void a_new_card_file_is_whole_or_absent(void **state)
{
    struct subject subject = {.path = scratch_path("new.card")};
    struct killer *killer = killer_new(1);
    for (size_t i = 0; i < kill_count(KILLS / 4); i++) {
        killer_run(killer, &(struct work){open_nothing, make_file, &subject});
        if (access(subject.path, F_OK) != 0)
            make_file(&subject, 0);
        open_subject(&subject);
        assert_hex(demand(subject.live, "00B0870009"), "080910101032547698");
        live_close(subject.live);
    }
    killer_free(killer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_write_is_lost_or_torn),
        cmocka_unit_test(no_challenge_is_accepted_twice),
        cmocka_unit_test(no_try_is_regained),
        cmocka_unit_test(no_file_is_half_made_or_half_deleted),
        cmocka_unit_test(a_new_card_file_is_whole_or_absent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
