/* The applications of a card, and the places in its tree that code refers to. */
#pragma once

#include "card/os/application.h"

/* Under the MF. Those of the ADFs are ours, and no terminal needs them. */
enum directory_fid {
    FID_TELECOM = 0x7F10,
    FID_GSM = 0x7F20,
    FID_CDMA = 0x7F25,
    FID_USIM = 0x7FF0,
    FID_ISIM = 0x7FF1,
    FID_CSIM = 0x7FF2,
    FID_CHAIN = 0x7FF3,
    FID_PKAKA = 0x7FF4,
};

enum {
    FID_5GS = 0x5FC0,
};

#define EF_DIR PATH(0x2F00)
#define EF_ICCID PATH(0x2FE2)
#define EF_IMSI PATH(FID_USIM, 0x6F07)
#define EF_UST PATH(FID_USIM, 0x6F38)
#define EF_AD PATH(FID_USIM, 0x6FAD)
#define EF_SUCI_CALC_INFO PATH(FID_USIM, FID_5GS, 0x4F07)
#define EF_ROUTING_INDICATOR PATH(FID_USIM, FID_5GS, 0x4F0A)

/* In the order of EF_DIR. Ends with NULL. */
extern const struct application *const applications[];

extern const struct application usim_application, isim_application, sim_application,
    ruim_application, csim_application, chain_application, pkaka_application;
