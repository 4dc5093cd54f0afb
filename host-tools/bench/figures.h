/* The figures of the manual, each measured in turns with its yardstick. */
#pragma once

#include "bench/workload.h"

/* Prints a table, or one JSON object. A yardstick that cannot run is left out, with the reason. */
bool figures_print(const struct bench *bench, bool as_json, struct error *error);
