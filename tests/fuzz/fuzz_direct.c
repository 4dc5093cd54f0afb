/* What passes between exec --direct and its library: a table, a report, and a reader's name. */
#include "reader/direct/report.h"
#include "reader/direct/table.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The version is written over the first bytes, so that the seeds outlive a release. */
static void check_table(struct bytes bytes)
{
    struct direct_table *table = bytes.len > sizeof *table ? malloc(bytes.len) : NULL;
    if (!table)
        return;
    bytes_copy(table, bytes);
    memcpy(table->version, VUICC_VERSION, sizeof VUICC_VERSION);
    if (direct_table_is_sound(table, bytes.len))
        for (size_t i = 0; i < table->count; i++)
            if (strlen(direct_table_path(table, i)) >= bytes.len)
                abort();
    free(table);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    check_table(bytes_at(data, size));

    struct report report;
    if (report_parse(bytes_at(data, size), &report) && report.answer.len > 0 &&
        report.answer.data + report.answer.len > data + size)
        abort();

    char *name = strndup((const char *)data, size);
    size_t index;
    if (name && direct_reader_index(name, &index) && index >= DIRECT_READERS_MAX)
        abort();
    free(name);
    return 0;
}
