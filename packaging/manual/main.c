/* Writes the man pages and the shell completion from the table of subcommands. */
#include "manual.h"

#include <limits.h>
#include <stdlib.h>

static FILE *create(const char *path)
{
    FILE *file = fopen(path, "w");
    if (!file) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    return file;
}

static void finish(FILE *file, const char *path)
{
    if (ferror(file) || fclose(file) != 0) {
        perror(path);
        exit(EXIT_FAILURE);
    }
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("Usage: write_manual MAN1_DIRECTORY COMPLETION_FILE\n", stderr);
        return EXIT_FAILURE;
    }
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/vuicc.1", argv[1]);
    FILE *file = create(path);
    write_overview_page(file);
    finish(file, path);

    const struct subcommand *subcommand;
    for (size_t i = 0; (subcommand = subcommand_at(i)); i++) {
        snprintf(path, sizeof path, "%s/vuicc-%s.1", argv[1], subcommand->name);
        file = create(path);
        write_subcommand_page(file, subcommand);
        finish(file, path);
    }

    file = create(argv[2]);
    write_completion(file);
    finish(file, argv[2]);
    return EXIT_SUCCESS;
}
