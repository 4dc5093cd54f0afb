/* Each syntax is read into records, and knows no product. Tables are in table.h. */
#pragma once

#include "formats/import.h"

/* JSON, also as MongoDB's shell prints it. */
bool json_recognise(const struct source *source);
bool json_read(struct import *import, struct error *error);

/* Whether the file starts, comments aside, as JSON does or with an open "name: [". */
bool braces_open_file(const struct source *source);

bool yaml_recognise(const struct source *source);
bool yaml_read(struct import *import, struct error *error);

/* INI and libconfig. config_read() tells them apart. */
bool config_recognise(const struct source *source);
bool config_read(struct import *import, struct error *error);
bool libconfig_read(struct import *import, struct error *error);

bool sql_recognise(const struct source *source);
bool sql_read(struct import *import, struct error *error);

/* Commands for osmo-hlr's VTY, or a session with its prompts and answers. */
bool vty_recognise(const struct source *source);
bool vty_read(struct import *import, struct error *error);
