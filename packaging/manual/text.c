/* Captures what the help prints, and takes it apart into lines. */
#include "manual.h"

#include <stdlib.h>
#include <string.h>

char *captured(void (*print)(void))
{
    char *text;
    size_t len;
    FILE *const real = stdout;
    stdout = open_memstream(&text, &len);
    if (stdout && print)
        print();
    if (!stdout || fclose(stdout) != 0) {
        perror("write_manual");
        exit(EXIT_FAILURE);
    }
    stdout = real;
    return text;
}

bool next_line(const char **rest, struct line *line)
{
    const size_t len = strcspn(*rest, "\n");
    *line = (struct line){*rest, (int)len};
    *rest += len + ((*rest)[len] != '\0');
    return *line->text != '\0';
}
