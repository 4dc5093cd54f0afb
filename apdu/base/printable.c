#include "apdu/base/printable.h"

#include "apdu/base/utf8.h"

#include <string.h>

bool character_is_printable(uint32_t code)
{
    const bool control = code < ' ' || (code >= 0x7F && code < 0xA0);
    return !control && (code < 0xD800 || code > 0xDFFF) && code != 0xFFFE && code != 0xFFFF;
}

size_t printable_len(const char *text)
{
    uint32_t code;
    const size_t len = utf8_load(bytes_at(text, strnlen(text, UTF8_MAX)), &code);
    return character_is_printable(code) ? len : 0;
}

bool is_printable(const char *text)
{
    for (size_t len; (len = printable_len(text)) > 0;)
        text += len;
    return !*text;
}

void replace_unprintable(char *text)
{
    for (; *text; text += printable_len(text))
        if (printable_len(text) == 0)
            *text = '?';
}

void write_xml_text(const char *text, size_t len, FILE *out)
{
    static const char special[] = "<>&\"";
    static const char *const entities[] = {"&lt;", "&gt;", "&amp;", "&quot;"};
    for (size_t at = 0; at < len;) {
        const size_t next = printable_len(text + at);
        const bool is_whole = next > 0 && next <= len - at;
        const char *found = strchr(special, text[at]);
        if (!is_whole)
            fputc('?', out);
        else if (found)
            fputs(entities[found - special], out);
        else
            fwrite(text + at, 1, next, out);
        at += is_whole ? next : 1;
    }
}
