/* Our locks in a file's log, against connections that use SQLite as it is. */
#include "support/check.h"

#include "apdu/base/sqlite/query.h"

#include <pthread.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    ROWS = 100,
    WRITERS = 2,
    COMMITS = 3000,
};

/* The rows fill more pages than a connection's cache holds, so that reads reach the files. */
static const struct database_step steps[] = {
    {.sql = "CREATE TABLE counter (id INTEGER PRIMARY KEY, count, padding);"
            "WITH RECURSIVE n(id) AS (SELECT 0 UNION ALL SELECT id + 1 FROM n WHERE id < 99)"
            " INSERT INTO counter SELECT id, 0, zeroblob(600) FROM n"}};
static const struct database_format format = {.name = "test file",
                                              .application_id = CARD_FILE_ID,
                                              .steps = steps,
                                              .version = COUNT_OF(steps),
                                              .has_small_pages = true};
static const char RAISE_ALL[] = "UPDATE counter SET count = count + 1";

static const char *make_file(const char *name)
{
    struct error error;
    const char *path = scratch_path(name);
    struct database *database = database_create(path, &format, &error);
    must_succeed(database && database_publish(database, &error), &error);
    database_close(database);
    return path;
}

static struct database *open_ours(const char *path)
{
    struct error error;
    struct database *database = database_open(path, &format, &error);
    must_succeed(database && database_execute(database, "PRAGMA cache_size = 10", &error), &error);
    return database;
}

static sqlite3 *open_theirs(const char *path)
{
    sqlite3 *handle;
    assert_int_equal(sqlite3_open(path, &handle), SQLITE_OK);
    return handle;
}

static int execute(sqlite3 *handle, const char *sql)
{
    return sqlite3_exec(handle, sql, NULL, NULL, NULL);
}

static int checkpoint(sqlite3 *handle, int mode)
{
    return sqlite3_wal_checkpoint_v2(handle, "main", mode, NULL, NULL);
}

static int64_t number_from(sqlite3 *handle, const char *sql)
{
    sqlite3_stmt *statement;
    assert_int_equal(sqlite3_prepare_v2(handle, sql, -1, &statement, NULL), SQLITE_OK);
    assert_int_equal(sqlite3_step(statement), SQLITE_ROW);
    const int64_t number = sqlite3_column_int64(statement, 0);
    sqlite3_finalize(statement);
    return number;
}

static void test_a_transaction_keeps_out_writers_but_not_readers_or_checkpoints(void **state)
{
    struct error error;
    const char *path = make_file("excluding");
    struct database *ours = open_ours(path);
    sqlite3 *theirs = open_theirs(path);
    assert_int_equal(execute(theirs, RAISE_ALL), SQLITE_OK);

    must_succeed(database_begin(ours, &error), &error);
    assert_int_equal(execute(theirs, RAISE_ALL), SQLITE_BUSY);
    assert_int_equal(checkpoint(theirs, SQLITE_CHECKPOINT_PASSIVE), SQLITE_OK);
    must_succeed(query_run(ours, RAISE_ALL, NO_VALUES, &error), &error);
    assert_int_equal(checkpoint(theirs, SQLITE_CHECKPOINT_TRUNCATE), SQLITE_BUSY);
    assert_int_equal(number_from(theirs, "SELECT sum(count) FROM counter"), ROWS);
    must_succeed(database_end(ours, true, &error), &error);

    assert_int_equal(checkpoint(theirs, SQLITE_CHECKPOINT_TRUNCATE), SQLITE_OK);
    assert_int_equal(execute(theirs, RAISE_ALL), SQLITE_OK);
    assert_int_equal(number_from(theirs, "SELECT sum(count) FROM counter"), 3 * ROWS);
    sqlite3_close(theirs);
    database_close(ours);
}

static void test_a_query_that_outlasts_its_transaction_sees_one_state(void **state)
{
    struct error error;
    const char *path = make_file("outlasting");
    struct database *ours = open_ours(path);
    sqlite3 *theirs = open_theirs(path);
    assert_int_equal(execute(theirs, RAISE_ALL), SQLITE_OK);

    must_succeed(database_begin(ours, &error), &error);
    struct query query = query_start(ours, "SELECT count FROM counter", NO_VALUES);
    assert_true(query_next(&query));
    must_succeed(database_end(ours, true, &error), &error);
    checkpoint(theirs, SQLITE_CHECKPOINT_TRUNCATE);
    execute(theirs, RAISE_ALL);
    checkpoint(theirs, SQLITE_CHECKPOINT_TRUNCATE);
    int64_t sum = query_int(&query, 0);
    while (query_next(&query))
        sum += query_int(&query, 0);
    must_succeed(query_end(&query, &error), &error);
    assert_int_equal(sum, ROWS);

    assert_int_equal(execute(theirs, RAISE_ALL), SQLITE_OK);
    sqlite3_close(theirs);
    database_close(ours);
}

static void test_their_reader_keeps_its_state_while_our_commits_pass_checkpoints(void **state)
{
    struct error error;
    const char *path = make_file("reading");
    struct database *ours = open_ours(path);
    sqlite3 *theirs = open_theirs(path);
    must_succeed(query_run(ours, RAISE_ALL, NO_VALUES, &error), &error);

    assert_int_equal(execute(theirs, "BEGIN; SELECT 1 FROM counter LIMIT 1"), SQLITE_OK);
    for (size_t i = 0; i < 30; i++)
        must_succeed(query_run(ours, RAISE_ALL, NO_VALUES, &error), &error);
    assert_int_equal(number_from(theirs, "SELECT sum(count) FROM counter"), ROWS);
    sqlite3_close(theirs);
    database_close(ours);
}

static void test_a_write_that_fails_leaves_no_lock(void **state)
{
    struct error error;
    const char *path = make_file("failing");
    struct database *ours = open_ours(path);
    sqlite3 *theirs = open_theirs(path);
    assert_int_equal(execute(theirs, RAISE_ALL), SQLITE_OK);
    assert_false(query_run(ours, "INSERT INTO counter VALUES (1, 0, 0)", NO_VALUES, &error));

    assert_int_equal(execute(theirs, "BEGIN IMMEDIATE"), SQLITE_OK);
    database_set_waiter(ours, &(struct waiter){0});
    assert_false(query_run(ours, RAISE_ALL, NO_VALUES, &error));
    assert_int_equal(error.code, CODE_LOCKED);
    assert_int_equal(execute(theirs, "COMMIT"), SQLITE_OK);
    assert_int_equal(checkpoint(theirs, SQLITE_CHECKPOINT_TRUNCATE), SQLITE_OK);
    sqlite3_close(theirs);
    database_close(ours);
}

/* Lock 1 in the log's index is the one that a checkpoint holds. */
static void lock_as_checkpoint(sqlite3 *handle, int action)
{
    sqlite3_file *file;
    sqlite3_file_control(handle, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    assert_int_equal(file->pMethods->xShmLock(file, 1, 1, action | SQLITE_SHM_EXCLUSIVE),
                     SQLITE_OK);
}

static int frames_after_checkpoint(sqlite3 *handle)
{
    int frames, copied;
    sqlite3_wal_checkpoint_v2(handle, "main", SQLITE_CHECKPOINT_PASSIVE, &frames, &copied);
    assert_int_equal(copied, frames);
    return frames;
}

static void test_the_log_starts_afresh_only_while_no_checkpoint_runs(void **state)
{
    static const char raise_one[] = "UPDATE counter SET count = count + 1 WHERE id = 0";
    struct error error;
    const char *path = make_file("restarting");
    struct database *ours = open_ours(path);
    sqlite3 *theirs = open_theirs(path);
    assert_int_equal(execute(theirs, RAISE_ALL), SQLITE_OK);
    const int frames = frames_after_checkpoint(theirs);

    lock_as_checkpoint(theirs, SQLITE_SHM_LOCK);
    must_succeed(query_run(ours, raise_one, NO_VALUES, &error), &error);
    lock_as_checkpoint(theirs, SQLITE_SHM_UNLOCK);
    assert_int_equal(frames_after_checkpoint(theirs), frames + 1);

    must_succeed(query_run(ours, raise_one, NO_VALUES, &error), &error);
    assert_int_equal(frames_after_checkpoint(theirs), 1);
    sqlite3_close(theirs);
    database_close(ours);
}

static atomic_bool readers_stop;

/* Two readers take turns, so that one always lags behind the log's end. */
static void *lag_behind(void *path)
{
    sqlite3 *theirs[2] = {open_theirs(path), open_theirs(path)};
    for (size_t turn = 0; !readers_stop; turn ^= 1) {
        execute(theirs[turn], "BEGIN; SELECT 1 FROM counter LIMIT 1");
        execute(theirs[turn ^ 1], "COMMIT");
        usleep(1000);
    }
    sqlite3_close(theirs[0]);
    sqlite3_close(theirs[1]);
    return NULL;
}

static void test_the_log_starts_afresh_though_no_plain_checkpoint_can_end(void **state)
{
    struct error error;
    const char *path = make_file("crowded");
    struct database *ours = open_ours(path);
    must_succeed(query_run(ours, RAISE_ALL, NO_VALUES, &error), &error);
    pthread_t readers;
    char *own_path = strdup(path);
    pthread_create(&readers, NULL, lag_behind, own_path);
    struct stat log;
    off_t longest = 0;
    for (size_t i = 0; i < 400; i++) {
        must_succeed(query_run(ours, RAISE_ALL, NO_VALUES, &error), &error);
        assert_int_equal(stat(scratch_path("crowded-wal"), &log), 0);
        longest = log.st_size > longest ? log.st_size : longest;
    }
    readers_stop = true;
    pthread_join(readers, NULL);
    free(own_path);
    /* The commits come to 42 MB, and 2 MB is usual. A busy machine may let that double again. */
    assert_in_range(longest, 1, 20 << 20);
    database_close(ours);
}

static pid_t start_writer(const char *path, uint64_t seed)
{
    const pid_t child = fork();
    if (child != 0)
        return child;
    struct error error;
    struct database *ours = database_open(path, &format, &error);
    bool done = ours;
    for (size_t i = 0; done && i < COMMITS; i++)
        done = query_run(ours, "UPDATE counter SET count = count + 1 WHERE id = ?",
                         SQL(sql_int((int64_t)random_below(&seed, ROWS))), &error);
    database_close(ours);
    _exit(done ? EXIT_SUCCESS : EXIT_FAILURE);
}

static void test_writers_in_several_processes_lose_nothing_to_checkpoints(void **state)
{
    const char *path = make_file("racing");
    pid_t writers[WRITERS];
    for (size_t i = 0; i < WRITERS; i++)
        writers[i] = start_writer(path, i + 1);
    sqlite3 *theirs = open_theirs(path);
    sqlite3_busy_timeout(theirs, LOCK_WAIT_MS);
    int64_t last = 0;
    for (size_t i = 0; i < WRITERS; i++) {
        int status;
        while (waitpid(writers[i], &status, WNOHANG) == 0) {
            const int64_t sum = number_from(theirs, "SELECT sum(count) FROM counter");
            assert_true(sum >= last);
            last = sum;
            checkpoint(theirs, SQLITE_CHECKPOINT_PASSIVE);
            usleep(1000);
        }
        assert_int_equal(status, 0);
    }
    assert_int_equal(number_from(theirs, "SELECT sum(count) FROM counter"), WRITERS * COMMITS);
    assert_true(number_from(theirs, "SELECT integrity_check = 'ok' FROM pragma_integrity_check"));
    sqlite3_close(theirs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_transaction_keeps_out_writers_but_not_readers_or_checkpoints),
        cmocka_unit_test(test_a_query_that_outlasts_its_transaction_sees_one_state),
        cmocka_unit_test(test_their_reader_keeps_its_state_while_our_commits_pass_checkpoints),
        cmocka_unit_test(test_a_write_that_fails_leaves_no_lock),
        cmocka_unit_test(test_the_log_starts_afresh_only_while_no_checkpoint_runs),
        cmocka_unit_test(test_the_log_starts_afresh_though_no_plain_checkpoint_can_end),
        cmocka_unit_test(test_writers_in_several_processes_lose_nothing_to_checkpoints),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
