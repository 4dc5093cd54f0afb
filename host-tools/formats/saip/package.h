/* A TCA profile package (SAIP) that is being made into a card: what its elements' readers share. */
#pragma once

#include "apdu/tlv.h"
#include "card/builder.h"
#include "formats/import.h"

enum {
    PACKAGE_SIZE_MAX = 1 << 20,
    PACKAGE_APPLICATIONS_MAX = 16,
    PACKAGE_TARS_MAX = 16,
};

/* Of X.690 */
enum der_tag {
    DER_INTEGER = 0x02,
    DER_OCTETS = 0x04,
    DER_SEQUENCE = 0x30,
};

struct element {
    size_t number; /* from 1 */
    const char *name;
    struct bytes body; /* what follows its header */
};

/* An ADF, and the element that holds its keys. */
struct package_application {
    struct path path;
    struct bytes aid;
    struct element aka; /* its number is 0 if there is none */
};

struct package_tar {
    struct bytes tar, least_security;
    struct path directory;
};

/* Set the first three; the rest starts as zero. All views point into `der`. */
struct package {
    struct import *import;
    struct bytes der;
    struct store *card;

    struct element element; /* the one that errors are about */
    struct pairs settings;  /* for what lives in no file */
    struct path directory;  /* the one that a PIN element belongs to */
    struct bytes iccid;     /* the header's */
    struct bytes domain;    /* the AID of the operator's security domain */
    struct bytes cdma;      /* the first element with CDMA keys */
    struct package_application applications[PACKAGE_APPLICATIONS_MAX];
    struct package_tar tars[PACKAGE_TARS_MAX];
    size_t application_count, tar_count;
    size_t file_count, link_count, pin_count, puk_count, key_set_count;
};

/* Puts the element, and the byte at which `place` starts, before the error. Returns false. */
bool package_locate(const struct package *package, struct bytes place, struct error *error);
#define fail_at_byte(package, place, error, ...) \
    (error_set(error, ERROR_INPUT, __VA_ARGS__), package_locate(package, place, error), failure())

/* These add a line of up to 60 characters to the report. */
PRINTF_LIKE(3, 4)
bool package_took(struct package *package, struct error *error, const char *format, ...);
PRINTF_LIKE(3, 4)
bool package_left_out(struct package *package, struct error *error, const char *format, ...);

/* A member of a SEQUENCE, with the least and the greatest length of its value. */
struct der_field {
    uint32_t tag;
    const char *name;
    size_t min, max;
    bool is_required;
};

#define SIZED(least, most) .min = (least), .max = (most)
#define ANY_SIZE SIZED(0, PACKAGE_SIZE_MAX)
#define REQUIRED .is_required = true

/*
 * Gives each row its value, or NO_BYTES. Rows of one tag are filled in their order. A member that
 * has no row is reported as left out.
 */
bool package_read_fields(struct package *package, struct bytes sequence,
                         const struct der_field *fields, size_t count, struct bytes *values,
                         struct error *error);
#define READ_FIELDS(package, sequence, fields, values, error) \
    package_read_fields(package, sequence, fields, COUNT_OF(fields), values, error)

/* Unlike tlv_next(), it takes no padding, and even an empty value points to its place. */
bool der_next(struct byte_reader *in, struct tlv *object);
/* No bytes, at the place where `bytes` start. */
static inline struct bytes start_of(struct bytes bytes)
{
    return bytes_at(bytes.data, 0);
}

/* An empty value is present too. */
static inline bool is_present(struct bytes value)
{
    return value.data;
}

/* The value has at most 8 bytes. */
static inline uint64_t number_or(struct bytes value, uint64_t if_absent)
{
    return is_present(value) ? load_uint(value.data, value.len) : if_absent;
}

/* The ADF that was made last, to which optional files and keys belong. */
bool package_latest_application(struct package *package, struct package_application **application,
                                struct error *error);
/* NULL if no ADF has that AID. */
const struct package_application *package_find_application(const struct package *package,
                                                           struct bytes aid);
/* Follows a path from the MF, which the card must have. */
bool package_find_file(const struct package *package, struct bytes fids, struct file *file,
                       struct error *error);
bool package_find_directory(const struct package *package, struct bytes fids, struct path *path,
                            struct error *error);
/* Adds a setting of a directory, or with NO_PATH of the card. */
bool package_set(struct package *package, struct path directory, const char *name,
                 const char *value, struct error *error);
