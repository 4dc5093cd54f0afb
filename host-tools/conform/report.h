/* What became of a suite, clause by clause. */
#pragma once

#include "conform/suite.h"

#include <stdio.h>

size_t report_count(const struct suite *suite, enum verdict verdict);
/* One line a clause, and one a failure; with `every_set`, one for the other sets too. */
void report_text(const struct suite *suite, bool every_set, FILE *out);
/* JUnit XML: a clause is a test suite, and a set a test case. */
void report_junit(const struct suite *suite, FILE *out);
