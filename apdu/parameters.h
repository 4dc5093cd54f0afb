/* P1 and P2 of the commands on files and channels, TS 102 221 11.1 and 11.3. */
#pragma once

/* Where a command names a file by its SFI. */
enum {
    SFI_MASK = 0x1F,
    P1_NAMES_SFI = 0x80, /* + SFI, in place of an offset: 11.1.3.2 */
    P2_SFI_SHIFT = 3,    /* above a record mode */
};

/* Table 11.11 */
enum record_mode {
    RECORD_NEXT = 0x02,
    RECORD_PREVIOUS = 0x03,
    RECORD_ABSOLUTE = 0x04,
    RECORD_MODE_MASK = 0x07,
};

/* P1 of MANAGE CHANNEL, 11.1.17 */
enum channel_operation {
    OPEN_CHANNEL = 0x00,
    CLOSE_CHANNEL = 0x80,
};

/* P2 of RETRIEVE DATA and SET DATA, table 11.35 */
enum data_block {
    NEXT_BLOCK = 0x00,
    PREVIOUS_BLOCK = 0x40,
    FIRST_BLOCK = 0x80, /* + SFI */
};
