/* Any text, in whichever format it is taken for, down to a personalised card. */
#include "formats/format.h"
#include "support/fuzz_checks.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    struct source source;
    struct pairs given = {0};
    struct import import = {&source, &given, personalise, .context = &import};
    const struct format *format;
    if (source_of(&source, text_file_of("input", bytes_at(data, size), &error), &error) &&
        (format = format_recognise(&source, &error))) {
        /* A dump has no keys of its own. */
        if (format == &pysim_export_format || format == &pysim_fsdump_format) {
            pairs_add(&given, "algo", "xor", &error);
            pairs_add(&given, "k", "000102030405060708090a0b0c0d0e0f", &error);
        }
        format->read(&import, &error);
    }
    import_free(&import);
    source_close(&source);
    pairs_clear(&given);
    return 0;
}
