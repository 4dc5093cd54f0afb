/* Any text, as a profile file. */
#include "formats/profile_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error;
    struct profile_file profile = {0};
    struct text_file *file = text_file_of("input", bytes_at(data, size), &error);
    if (file)
        profile_file_read(&profile, file, &error);
    profile_file_free(&profile);
    text_file_close(file);
    return 0;
}
