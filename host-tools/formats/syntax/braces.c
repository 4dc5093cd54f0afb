/* JSON, the form that MongoDB's shell prints, and libconfig. They differ only in punctuation. */
#include "apdu/base/hex.h"
#include "apdu/base/names.h"
#include "formats/json_stream.h"
#include "formats/syntax/scanner.h"
#include "formats/syntax/syntax.h"

#include <ctype.h>
#include <string.h>

enum {
    NAME_SIZE = 256,
};

#define MISPLACED "a value, quote, comma, colon or bracket is wrong or missing"

/* The shell's Long('96') is {"$numberLong": "96"} in a file. */
static const struct constructor {
    const char *name, *wrapper;
} constructors[] = {
    {"Long", "$numberLong"},     {"NumberLong", "$numberLong"}, {"Int32", "$numberInt"},
    {"NumberInt", "$numberInt"}, {"ObjectId", "$oid"},          {"ISODate", "$date"},
};

static bool add_word(struct scanner *scanner, struct source_position place, struct error *error)
{
    const char *word = scanner_text(scanner);
    const bool is_number =
        isdigit((unsigned char)word[*word == '-']) && !word[strspn(word, "0123456789+-.eE")];
    enum node_kind kind = NODE_WORD;
    if (scanner_is_word(scanner, "null") || scanner_is_word(scanner, "undefined"))
        return record_add(&scanner->record, NODE_NULL, "", place, error);
    if (scanner->record.syntax == SYNTAX_JSON) {
        if (!is_number && !scanner->is_lax && !scanner_is_word(scanner, "true") &&
            !scanner_is_word(scanner, "false"))
            return scanner_fail(scanner, MISPLACED, error);
        /* JSON has no number that starts as 0x9001 or 0012 does. */
        if (is_number && (word[0] != '0' || !isalnum((unsigned char)word[1])))
            kind = NODE_NUMBER;
    }
    return record_add(&scanner->record, kind, word, place, error);
}

/* Only the first argument counts. */
static bool add_call(struct scanner *scanner, struct source_position place, struct error *error)
{
    struct record *record = &scanner->record;
    const char *wrapper = NULL;
    for (size_t i = 0; i < COUNT_OF(constructors); i++)
        if (scanner_is_word(scanner, constructors[i].name))
            wrapper = constructors[i].wrapper;
    if (wrapper && !record_add(record, NODE_MAPPING, "", place, error))
        return false;
    if (wrapper)
        place.label = wrapper;
    scanner->at++;
    for (bool first = true; scanner_next(scanner, error); first = false) {
        if (scanner->token == TOKEN_END)
            return scanner_fail(scanner, MISPLACED, error);
        if (first && !record_add(record, NODE_TEXT, scanner_text(scanner), place, error))
            return false;
        if (scanner->token == ')') {
            if (wrapper)
                record_close(record);
            return true;
        }
    }
    return false;
}

static bool add_value(struct scanner *scanner, const char *name, struct error *error)
{
    const struct source_position place = {scanner->line, 0, name};
    if (scanner_is_word(scanner, "new") && !scanner_next(scanner, error))
        return false;
    switch (scanner->token) {
    case '{':
        return record_add(&scanner->record, NODE_MAPPING, "", place, error);
    case '[':
    case '(':
        return record_add(&scanner->record, NODE_LIST, "", place, error);
    case TOKEN_STRING:
        return record_add(&scanner->record, NODE_TEXT, scanner_text(scanner), place, error);
    case TOKEN_WORD:
        return scanner_is_followed_by(scanner, '(') ? add_call(scanner, place, error)
                                                    : add_word(scanner, place, error);
    default:
        return scanner_fail(scanner, MISPLACED, error);
    }
}

static bool add_member(struct scanner *scanner, struct error *error)
{
    char name[NAME_SIZE];
    if (scanner->token != TOKEN_WORD && scanner->token != TOKEN_STRING)
        return scanner_fail(scanner, MISPLACED, error);
    scanner->is_lax = scanner->token == TOKEN_WORD;
    snprintf(name, sizeof name, "%s", scanner_text(scanner));
    if (!scanner_next(scanner, error))
        return false;
    if (scanner->token == TOKEN_STRING && strcmp(name, "include") == 0)
        return import_ignore(scanner->record.import, "included files", error);
    if (scanner->token != ':' && scanner->token != '=')
        return scanner_fail(scanner, MISPLACED, error);
    return scanner_next(scanner, error) && add_value(scanner, text_trim(name), error);
}

/* Reads until the root is closed, by the token `last`. */
static bool read_members(struct scanner *scanner, int last, struct error *error)
{
    struct record *record = &scanner->record;
    bool read = true;
    while (read && record->depth > 0 && (read = scanner_next(scanner, error))) {
        const int token = scanner->token;
        const bool in_list = record->node[record->open].kind == NODE_LIST;
        if (in_list ? token == ']' || token == ')' : token == (record->depth == 1 ? last : '}'))
            record_close(record);
        else if (token != ',' && token != ';' && token != '@')
            read = in_list ? add_value(scanner, NULL, error) : add_member(scanner, error);
    }
    return read && record_end(record, error);
}

bool libconfig_read(struct import *import, struct error *error)
{
    struct scanner scanner = {{import, .syntax = SYNTAX_CONFIG}, .language = "libconfig"};
    const bool read =
        record_begin(&scanner.record, 1, error) && read_members(&scanner, TOKEN_END, error);
    scanner_free(&scanner);
    return read;
}

bool braces_open_file(const struct source *source)
{
    const char *code = source_first_code(source), *rest = code;
    while (isalnum((unsigned char)*rest) || *rest == '_')
        rest++;
    if (*rest != ':')
        return json_opens(code);
    rest += 1 + strspn(rest + 1, " \t");
    return (*rest == '[' && !strchr(rest, ']')) || (*rest == '{' && !strchr(rest, '}'));
}

/* What follows db.subscribers.insertOne( and its like; NULL in any other text. */
static const char *after_insert(const char *text)
{
    const char *call = strstr(text, ".insert");
    const char *bracket = call ? strchr(call, '(') : NULL;
    return bracket ? bracket + 1 : NULL;
}

/* Titles and the shell's prompts may stand around the objects, but no part of a subscriber. */
static bool skip_text(struct scanner *scanner, bool begun, struct error *error)
{
    const char *rest = after_insert(scanner->at);
    if (!rest && (strcasestr(scanner->at, "\"imsi\":") ||
                  (begun && (*scanner->at == '}' || hex_looks_like_key(scanner->at)))))
        return scanner_fail(scanner, "an object was expected", error);
    scanner->at = rest ? rest : scanner->at + strlen(scanner->at);
    return rest || import_ignore(scanner->record.import, "the text around the objects", error);
}

/* The objects of an outermost array are read one by one, so it may have any length. */
static bool read_objects(struct scanner *scanner, struct error *error)
{
    size_t arrays = 0;
    bool read = true, begun = false;
    while (read && (read = scanner_skip_blanks(scanner, error)) && !scanner->ended) {
        if (!json_opens(scanner->at) && !strchr(arrays ? ",[]" : ",;)", *scanner->at)) {
            read = skip_text(scanner, begun, error);
            continue;
        }
        if (!scanner_next(scanner, error))
            return false;
        arrays += scanner->token == '[';
        arrays -= scanner->token == ']';
        begun |= scanner->token == '{';
        if (scanner->token == '{')
            read = record_begin(&scanner->record, scanner->line, error) &&
                   read_members(scanner, '}', error);
    }
    return read && (arrays == 0 || scanner_fail(scanner, "", error));
}

bool json_read(struct import *import, struct error *error)
{
    struct scanner scanner = {{import, .syntax = SYNTAX_JSON}, .language = "JSON"};
    const bool read = read_objects(&scanner, error);
    scanner_free(&scanner);
    return read;
}

/* Above the first object there may be comments, prompts and titles, but no other syntax. */
bool json_recognise(const struct source *source)
{
    if (json_opens(source_first_code(source)))
        return true;
    for (size_t i = 0; i < source->head_count; i++) {
        const char *line = source->head[i] + strspn(source->head[i], " \t");
        if (json_opens(line) || after_insert(line))
            return true;
        if (!strchr("#/*", *line) && !strchr(line, '>') && strpbrk(line, ":="))
            break;
    }
    return json_stream_recognise(source) && source_head_holds(source, "\"imsi\"");
}
