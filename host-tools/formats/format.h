/* Other tools' subscriber files. A format is a row; most of them read through formats/syntax/. */
#pragma once

#include "formats/export.h"
#include "formats/import.h"

struct core;

struct format {
    const char *name;
    const char *title;
    bool (*recognise)(const struct source *source);
    bool (*suspect)(
        const struct source *source); /* asked if no format is recognised; may be NULL */
    bool (*read)(struct import *import, struct error *error);

    /* The rest is for a format that can be written. */
    bool (*write)(const struct export *export, const struct pairs *card, struct error *error);
    /* Before the first card. May be NULL. */
    void (*write_head)(const struct export *export);
    /* What it can say of a card's authentication. */
    const char *const *algorithms; /* ends with NULL; NULL if it can say anything */
    bool has_res_bits, lacks_profile_b;
    const struct core *core; /* whose own fields it writes back, or NULL */
    /* Refuses what else the core cannot load, before anything is written. May be NULL. */
    bool (*check)(struct export *export, const struct pairs *card, struct json_t *core_fields,
                  struct error *error);
    /* What the user must know for the card to work with that core, or NULL. May be NULL. */
    const char *(*advise)(const struct pairs *card);
};

/* In the order in which they are tried. Ends with NULL. */
extern const struct format *const formats[];

const struct format *format_find(const char *name, struct error *error);
const struct format *format_recognise(const struct source *source, struct error *error);

extern const struct format csv_format, pysim_prog_format, srsepc_format, hostapd_format,
    open5gs_format, ueransim_format, osmo_hlr_format, pysim_export_format, pysim_fsdump_format,
    saip_format;
