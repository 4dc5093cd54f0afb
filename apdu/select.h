/* The parameters of SELECT: TS 102 221 tables 11.1 and 11.2. */
#pragma once

enum select_parameter {
    SELECT_P1_FID = 0x00,
    SELECT_P1_CHILD = 0x01,
    SELECT_P1_PARENT = 0x03,
    SELECT_P1_AID = 0x04,
    SELECT_P1_PATH_FROM_MF = 0x08,
    SELECT_P1_PATH_FROM_DF = 0x09,
    SELECT_P2_FCP = 0x04,
    SELECT_P2_NO_DATA = 0x0C,
    SELECT_P2_TERMINATION = 0x40,
};
