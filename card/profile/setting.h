/* A setting is a row. `new`, `set`, `show`, profiles, CSV columns and the help derive from it. */
#pragma once

#include "card/os/application.h"
#include "card/settings.h"

/* A card whose settings are being changed. */
struct draft {
    struct store *store;
    const struct pairs *given;
    bool fresh; /* it is being made, not changed */
    void (*warn)(void *context, const char *text);
    void *context;
    const struct entropy *entropy; /* NULL: the system's */
};

/*
 * A table of these ends with a row of zeros. Its functions get a copy of the row, in which the
 * name, the member and the directory are those that the user meant.
 */
struct setting {
    const char *name;   /* in a group with members, '*' stands for the member */
    const char *syntax; /* of its value, for the help */
    const char *help;
    /* An error need not name the setting, and must not repeat a secret. NULL: set_together(). */
    bool (*set)(struct draft *draft, const struct setting *setting, const char *text,
                struct error *error);
    /* False if it has no value. NULL if it is never shown. */
    bool (*get)(const struct store *store, const struct setting *setting,
                char text[SETTING_TEXT_SIZE]);
    uint64_t min, max;
    uint16_t which;             /* tells apart rows that share their functions: a FID, say */
    const char *const *choices; /* ends with NULL */
    const char *fallback;       /* the default, if that is the same on every card */
    const char *demo;           /* the demo card's value, where other cards get a random one */
    bool secret;
    bool is_card_only; /* as of a group */
    bool is_long_text; /* in place of `get`: its item holds the text, of any length */
    bool follows;      /* unless it is set, it follows from the IMSI or the algorithm */
    const char *member;

    /*
     * If this is set, a directory may have the setting of its own, as PATH:NAME. `type` is that of
     * the application whose directory it is, or NULL.
     */
    bool (*suits_directory)(const struct application_type *type);
    bool needs_directory;  /* the card as a whole does not have it */
    struct path directory; /* NO_PATH: the card as a whole */

    /* `get` is asked for the value in force, even a usual or shared one that `show` leaves out. */
    bool in_force;
};

/* The settings of one subject. Any member but the title may be NULL. */
struct setting_group {
    const char *title;
    const struct setting *rows;
    /* The rows stand once for each of these, such as adm2 and adm3. Ends with NULL. */
    const char *const *members;
    /* Whether the member that `setting` names is there to be shown. */
    bool (*has_member)(const struct store *store, const struct setting *setting);
    bool has_short_names; /* isim-k stands for ADF.ISIM:k */
    bool is_card_only;    /* no network needs them, so an enrolment does not read them */

    /* For rows that depend on each other. It gets those that were given, by their rows' names. */
    bool (*set_together)(struct draft *draft, struct path directory, const struct pairs *given,
                         struct error *error);
    /* Runs straight after its own settings, for what the later groups must already see. */
    bool (*settle)(struct draft *draft, struct error *error);
    /*
     * Runs after the given settings of all groups are in place: makes the keys that are missing,
     * and brings up to date whatever follows from a setting. It may run twice on one draft.
     */
    bool (*derive)(struct draft *draft, struct error *error);
    /* Runs last, when a network has had its say: is anything still missing? */
    bool (*check)(const struct draft *draft, struct error *error);
};

/* The item of the setting's name, in its directory if it has one. */
const char *setting_item(const struct setting *setting, char key[STORE_KEY_SIZE]);

/* The usual kinds, which keep their value in that item. */
#define HEX_SETTING(least, most) .set = set_hex, .get = get_hex, .min = (least), .max = (most)
#define NUMBER_SETTING(least, most) \
    .set = set_number, .get = get_number, .min = (least), .max = (most)
#define CHOICE_SETTING(list) .set = set_choice, .get = get_text, .choices = (list)
#define SWITCH_SETTING .set = set_switch, .get = get_text

bool set_hex(struct draft *draft, const struct setting *setting, const char *text,
             struct error *error);
bool set_number(struct draft *draft, const struct setting *setting, const char *text,
                struct error *error);
bool set_choice(struct draft *draft, const struct setting *setting, const char *text,
                struct error *error);
bool set_switch(struct draft *draft, const struct setting *setting, const char *text,
                struct error *error);
bool get_hex(const struct store *store, const struct setting *setting,
             char text[SETTING_TEXT_SIZE]);
bool get_number(const struct store *store, const struct setting *setting,
                char text[SETTING_TEXT_SIZE]);
bool get_text(const struct store *store, const struct setting *setting,
              char text[SETTING_TEXT_SIZE]);

/* For the other kinds. They check the text against the row's `min` and `max`, or `choices`. */
bool parse_hex(const struct setting *setting, const char *text, struct byte_writer *out,
               struct error *error);
bool parse_number(const struct setting *setting, const char *text, uint64_t *number,
                  struct error *error);
bool parse_choice(const struct setting *setting, const char *text, size_t *index,
                  struct error *error);
/* Always true, for the end of a `get`. */
PRINTF_LIKE(2, 3) bool setting_print(char text[SETTING_TEXT_SIZE], const char *format, ...);
/* For a setting that lives in a file: `written`, or the error that the file is missing. */
bool setting_stored(bool written, const char *file, struct error *error);

bool draft_given(const struct draft *draft, const char *name);
/* Whether the card is new, or what it shows as its IMSI or home network was set. */
bool draft_has_new_identity(const struct draft *draft);
PRINTF_LIKE(2, 3) void draft_warn(const struct draft *draft, const char *format, ...);
bool draft_random(const struct draft *draft, uint8_t *out, size_t len, struct error *error);
/* Gives the item up to 32 random bytes, unless it is there. */
bool draft_ensure_key(struct draft *draft, const char *item, size_t len, struct error *error);
