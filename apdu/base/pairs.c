#include "apdu/base/pairs.h"

#include "apdu/base/hex.h"
#include "apdu/base/names.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static void forget(char *text)
{
    if (text)
        explicit_bzero(text, strlen(text));
    free(text);
}

void pairs_truncate(struct pairs *pairs, size_t count)
{
    for (; pairs->count > count; pairs->count--) {
        free(pairs->item[pairs->count - 1].name);
        forget(pairs->item[pairs->count - 1].value);
    }
}

void pairs_clear(struct pairs *pairs)
{
    pairs_truncate(pairs, 0);
    free(pairs->item);
    *pairs = (struct pairs){0};
}

/* Most names start with a small letter, and then only that letter or its capital can match. */
static struct pair *find(const struct pairs *pairs, const char *name)
{
    const bool is_small = *name >= 'a' && *name <= 'z';
    for (size_t i = 0; i < pairs->count; i++) {
        const char *other = pairs->item[i].name;
        if ((!is_small || (*other | ('a' - 'A')) == *name) && names_match(other, name))
            return &pairs->item[i];
    }
    return NULL;
}

const char *pairs_get(const struct pairs *pairs, const char *name)
{
    const struct pair *pair = find(pairs, name);
    return pair ? pair->value : NULL;
}

static bool make_room(struct pairs *pairs)
{
    if (pairs->count < pairs->capacity)
        return true;
    const size_t capacity = 2 * pairs->capacity + 16;
    struct pair *item = reallocarray(pairs->item, capacity, sizeof *item);
    if (item)
        *pairs = (struct pairs){item, pairs->count, capacity};
    return item;
}

bool pairs_add(struct pairs *pairs, const char *name, const char *value, struct error *error)
{
    const struct pair pair = {strdup(name), strdup(value)};
    if (!pair.name || !pair.value || !make_room(pairs)) {
        free(pair.name);
        forget(pair.value);
        return fail_no_memory(error);
    }
    pairs->item[pairs->count++] = pair;
    return true;
}

bool pairs_set(struct pairs *pairs, const char *name, const char *value, struct error *error)
{
    struct pair *pair = find(pairs, name);
    if (!pair)
        return pairs_add(pairs, name, value, error);
    char *copy = strdup(value);
    if (!copy)
        return fail_no_memory(error);
    forget(pair->value);
    pair->value = copy;
    return true;
}

bool pairs_set_hex(struct pairs *pairs, const char *name, struct bytes value, struct error *error)
{
    char *text = malloc(HEX_SIZE(value.len));
    const bool set =
        text ? pairs_set(pairs, name, hex_encode(value, text), error) : fail_no_memory(error);
    forget(text);
    return set;
}

static char *trimmed_copy(const char *start, const char *end)
{
    while (start < end && isspace((unsigned char)*start))
        start++;
    while (start < end && isspace((unsigned char)end[-1]))
        end--;
    return strndup(start, (size_t)(end - start));
}

/* It may be a key or a PIN that lost its name, so only a word at its start is shown. */
static bool fail_unnamed(const char *text, struct error *error)
{
    const size_t word = strcspn(text, " :=");
    if (word == strspn(text, "0123456789abcdefABCDEF") || isdigit((unsigned char)*text))
        return fail(error, ERROR_INPUT, "a value without a name is not of the form KEY=VALUE");
    const size_t shown = min_size(word, 12);
    return fail(error, ERROR_INPUT, "'%.*s%s' is not of the form KEY=VALUE", (int)shown, text,
                text[shown] ? "..." : "");
}

bool pairs_parse(struct pairs *pairs, const char *text, struct error *error)
{
    const char *equals = strchr(text, '=');
    if (!equals || equals == text)
        return fail_unnamed(text, error);
    char *name = trimmed_copy(text, equals);
    char *value = trimmed_copy(equals + 1, equals + strlen(equals));
    const bool added = !name || !value     ? fail_no_memory(error)
                       : find(pairs, name) ? fail(error, ERROR_INPUT, "%s is given twice", name)
                                           : pairs_add(pairs, name, value, error);
    free(name);
    forget(value);
    return added;
}
