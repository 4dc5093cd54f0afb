/* Any bytes as an eSIM profile package, down to a personalised card. */
#include "formats/format.h"
#include "support/fuzz_checks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    struct source source;
    struct import import = {&source, &(struct pairs){0}, personalise, .context = &import};
    if (source_of(&source, text_file_of("input", bytes_at(data, size), &error), &error))
        saip_format.read(&import, &error);
    import_free(&import);
    source_close(&source);
    return 0;
}
