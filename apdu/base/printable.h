/* Text that is safe on a terminal, in JSON and in XML: UTF-8 without control characters. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

bool character_is_printable(uint32_t code);
/* The length of the character that starts `text`, or 0 if that is not printable. */
size_t printable_len(const char *text);
bool is_printable(const char *text);
/* Each byte of anything else becomes '?'. */
void replace_unprintable(char *text);
/* The same for the first `len` bytes of a string, as the text or an attribute of an XML element. */
void write_xml_text(const char *text, size_t len, FILE *out);
