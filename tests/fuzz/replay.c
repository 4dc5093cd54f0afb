/* Stands in for libFuzzer's main(): gives each file of a corpus to the target, once. */
#include <dirent.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static int replay(const char *path)
{
    struct stat status;
    FILE *file = fopen(path, "rb");
    if (!file)
        return 0;
    const size_t size = fstat(fileno(file), &status) == 0 ? (size_t)status.st_size : 0;
    /* Exactly its size, so that a sanitizer sees an overrun. */
    uint8_t *data = malloc(size ? size : 1);
    const int whole = data && fread(data, 1, size, file) == size;
    if (whole)
        LLVMFuzzerTestOneInput(data, size);
    free(data);
    fclose(file);
    return whole;
}

int main(int argc, char **argv)
{
    DIR *corpus = argc == 2 ? opendir(argv[1]) : NULL;
    if (!corpus)
        return 2;
    int count = 0;
    for (const struct dirent *entry; (entry = readdir(corpus));) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", argv[1], entry->d_name);
        if (entry->d_name[0] != '.')
            count += replay(path);
    }
    closedir(corpus);
    printf("replayed %d inputs\n", count);
    return count == 0;
}
