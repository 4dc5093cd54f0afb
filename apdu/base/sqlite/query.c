#include "apdu/base/sqlite/query.h"

#include "apdu/base/sqlite/checksum.h"
#include "apdu/base/sqlite/internal.h"
#include "apdu/base/sqlite/log_locks.h"

#include <string.h>

static int bind(sqlite3_stmt *statement, int index, const struct sql_value *value)
{
    /* SQLite takes a null pointer for NULL, even with a length of zero. */
    const void *data = value->bytes.data ? (const void *)value->bytes.data : "";
    switch (value->type) {
    case SQL_INT:
        return sqlite3_bind_int64(statement, index, value->number);
    case SQL_TEXT:
        return sqlite3_bind_text64(statement, index, data, value->bytes.len, SQLITE_STATIC,
                                   SQLITE_UTF8);
    case SQL_BLOB:
        return sqlite3_bind_blob64(statement, index, data, value->bytes.len, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(statement, index);
    }
}

struct query query_start(struct database *database, const char *sql, struct sql_values values)
{
    struct query query = {.database = database};
    const struct statement *statement = database_statement(database, sql, &query.status);
    if (!statement)
        return query;
    query.statement = statement->prepared;
    query.damaged_column = statement->damaged_column;
    for (size_t i = 0; i < values.count && query.status == SQLITE_OK; i++)
        query.status = bind(query.statement, (int)i + 1, &values.value[i]);
    if (statement->takes_checksum && query.status == SQLITE_OK)
        query.status =
            sqlite3_bind_int64(query.statement, (int)values.count + 1, checksum_of(values));
    return query;
}

static bool is_running(const struct query *query)
{
    return query->status == SQLITE_OK || query->status == SQLITE_ROW;
}

static int step(struct query *query)
{
    sqlite3 *handle = query->database->handle;
    if (sqlite3_stmt_readonly(query->statement) || !sqlite3_get_autocommit(handle))
        return sqlite3_step(query->statement);
    log_locks_expect_write(handle, true);
    const int status = sqlite3_step(query->statement);
    log_locks_expect_write(handle, false);
    return status;
}

bool query_next(struct query *query)
{
    if (is_running(query))
        query->status = step(query);
    if (query->status != SQLITE_ROW)
        return false;
    /* The caller still reads this row, so that a column of the wrong shape gets named. */
    if (query->damaged_column >= 0 && sqlite3_column_int(query->statement, query->damaged_column)) {
        query->row_is_damaged = true;
        query->status = SQLITE_CORRUPT;
    }
    return true;
}

bool query_end(struct query *query, struct error *error)
{
    /* A statement that was left at a row commits here, which can fail too. */
    const int reset = sqlite3_reset(query->statement);
    const int status = is_running(query) || query->status == SQLITE_DONE ? reset : query->status;
    if (query->damaged)
        database_damaged_column(query->database, query->damaged, error);
    else if (query->row_is_damaged)
        database_damaged(query->database, "a row does not match its checksum", error);
    else if (status != SQLITE_OK)
        database_error(query->database, status, error);
    return status == SQLITE_OK;
}

bool query_run(struct database *database, const char *sql, struct sql_values values,
               struct error *error)
{
    struct query query = query_start(database, sql, values);
    query_next(&query);
    return query_end(&query, error);
}

bool query_is_null(const struct query *query, int column)
{
    return sqlite3_column_type(query->statement, column) == SQLITE_NULL;
}

bool query_is_int(const struct query *query, int column)
{
    return sqlite3_column_type(query->statement, column) == SQLITE_INTEGER;
}

static void refuse_column(struct query *query, int column)
{
    query->status = SQLITE_CORRUPT;
    query->damaged = sqlite3_column_name(query->statement, column);
}

int64_t query_int(struct query *query, int column)
{
    if (!query_is_int(query, column) && !query_is_null(query, column))
        refuse_column(query, column);
    return sqlite3_column_int64(query->statement, column);
}

const char *query_text(const struct query *query, int column)
{
    const unsigned char *text = sqlite3_column_text(query->statement, column);
    return text ? (const char *)text : "";
}

struct bytes query_bytes(const struct query *query, int column)
{
    const void *data = sqlite3_column_blob(query->statement, column);
    return bytes_at(data, data ? (size_t)sqlite3_column_bytes(query->statement, column) : 0);
}

void query_copy(struct query *query, int column, void *to, size_t len)
{
    const struct bytes bytes = query_bytes(query, column);
    memset(to, 0, len);
    if (bytes.len == len)
        bytes_copy(to, bytes);
    else
        refuse_column(query, column);
}
