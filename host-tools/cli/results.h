/* Results that are built as JSON, and printed as that or as text; and those that go to a file. */
#pragma once

#include "cli/arguments.h"

#include <jansson.h>
#include <stdio.h>

/* Prints it and drops the reference. NULL means that memory ran out. */
bool result_print_json(json_t *result, struct error *error);
/* An array of flat objects, under the keys of the first. */
void result_print_table(json_t *rows);
/*
 * As JSON with --json, or else as NAME = VALUE lines, with nested objects indented and arrays of
 * objects as tables. Drops the reference.
 */
bool result_print(const struct arguments *arguments, json_t *object, struct error *error);

/* Replaces only XML, so that a slip of the hand costs no card, network or script. */
FILE *result_open_xml(const char *path, struct error *error);
/* False unless all was written. */
bool result_close_xml(FILE *file, const char *path, struct error *error);
