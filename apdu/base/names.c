#include "apdu/base/names.h"

#include "apdu/base/bytes.h"

#include <string.h>

enum {
    NAME_MAX_LEN = 40,
};

static int folded(char c)
{
    if (c == '_' || c == '.' || c == ' ')
        return '-';
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

bool names_match(const char *a, const char *b)
{
    for (; *a == *b || folded(*a) == folded(*b); a++, b++)
        if (*a == '\0')
            return true;
    return false;
}

unsigned name_hash(const char *name)
{
    unsigned hash = 0;
    for (; *name; name++)
        hash = hash * 31 + (unsigned)folded(*name);
    return hash;
}

int names_index(const char *const *names, const char *name)
{
    for (int i = 0; names[i]; i++)
        if (names_match(names[i], name))
            return i;
    return -1;
}

bool switch_decode(const char *text, bool *on)
{
    static const char *const words[] = {"off", "on", "no", "yes", "false", "true", "0", "1", NULL};
    const int found = names_index(words, text);
    *on = found % 2 == 1;
    return found >= 0;
}

bool parse_switch(const char *text, bool *on, struct error *error)
{
    return switch_decode(text, on) || fail_value(error, text, "is neither on nor off");
}

/* Insertions, deletions, changes and swaps of neighbours count one each. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t a_len = strnlen(a, NAME_MAX_LEN);
    const size_t b_len = strnlen(b, NAME_MAX_LEN);
    size_t d[NAME_MAX_LEN + 1][NAME_MAX_LEN + 1];
    for (size_t i = 0; i <= a_len; i++) {
        for (size_t j = 0; j <= b_len; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            const size_t change = folded(a[i - 1]) != folded(b[j - 1]);
            d[i][j] = min_size(d[i - 1][j - 1] + change, min_size(d[i - 1][j], d[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = min_size(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[a_len][b_len];
}

void suggestion_offer(struct suggestion *suggestion, const char *candidate)
{
    const size_t distance = edit_distance(suggestion->typed, candidate);
    const bool near = distance <= (strlen(suggestion->typed) + 2) / 3 ||
                      (suggestion->typed[0] && strstr(candidate, suggestion->typed));
    if (near && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

bool fail_unknown(struct error *error, const char *kind, const struct suggestion *suggestion,
                  const char *listed_by)
{
    if (suggestion->best)
        return fail_code(error, CODE_UNKNOWN_NAME, "unknown %s '%.40s'; did you mean '%s'?", kind,
                         suggestion->typed, suggestion->best);
    return fail_code(error, CODE_UNKNOWN_NAME, "unknown %s '%.40s'; '%s' lists them", kind,
                     suggestion->typed, listed_by);
}
