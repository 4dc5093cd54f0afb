/* What several fuzz targets do with the input that they have parsed. */
#pragma once

#include "apdu/base/pairs.h"

/* An import's `add_card`, whose context is the import. It makes and describes the card in memory.
 */
bool personalise(void *import, const struct pairs *settings, struct error *error);

/* A message that is sent on `ends[0]` must arrive as `packet`, or the program aborts. */
void echo_begin(int ends[2]);
void echo_end(const int ends[2], struct bytes packet);
