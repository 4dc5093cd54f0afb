/* Finding a file from where a channel stands, and making it current (TS 102 221 8.4). */
#pragma once

#include "card/os/access.h"

/* Sets of file structures */
enum structures {
    TRANSPARENT_FILES = 1 << 0,
    LINEAR_FILES = 1 << 1,
    CYCLIC_FILES = 1 << 2,
    BER_TLV_FILES = 1 << 3,
    RECORD_FILES = LINEAR_FILES | CYCLIC_FILES,
};

/* The file that `data` names, in any mode but by DF name. */
uint16_t selection_resolve(const struct exchange *exchange, enum select_parameter mode,
                           struct bytes data, struct file *file);
void selection_enter(struct channel *channel, const struct file *file);

/*
 * The EF that a command works on: the current one, or the one with this SFI, which becomes
 * current. SW_OK if it has such a structure, is usable, and its rule allows the operation.
 */
uint16_t selection_open_ef(struct exchange *exchange, unsigned sfi, unsigned structures,
                           enum operation operation, struct file *ef);
/* A P1 of 80 and more names an SFI (11.1.3.2). False if its other bits are wrong. */
bool selection_sfi_in_p1(const struct exchange *exchange, unsigned *sfi);
