/* Any text, in whichever format it is taken for, down to a personalised card. */
#include "card/profile/profile.h"
#include "formats/format.h"

static bool personalise(void *context, const struct pairs *settings, struct error *error)
{
    struct store store = {.shared = profile_blank(error)};
    struct pairs described = {0};
    (void)context;
    const bool made = profile_make(&store, settings, NULL, error) &&
                      profile_describe(&store, true, &described, error);
    pairs_clear(&described);
    store_clear(&store);
    return made;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    struct source source;
    struct pairs given = {0};
    struct import import = {&source, &given, .add_card = personalise};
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
