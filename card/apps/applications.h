/* The applications of a card, and the places in its tree that code refers to. */
#pragma once

#include "card/os/application.h"

/* Under the MF. These are ours, and no terminal needs them. */
enum adf_fid {
    FID_USIM = 0x7FF0,
    FID_ISIM = 0x7FF1,
    FID_CSIM = 0x7FF2,
    FID_CHAIN = 0x7FF3,
    FID_PKAKA = 0x7FF4,
};

#define EF_DIR PATH(FID_DIR)
#define EF_ICCID PATH(FID_ICCID)
#define EF_IMSI PATH(FID_USIM, FID_IMSI)
#define EF_UST PATH(FID_USIM, FID_UST)
#define EF_AD PATH(FID_USIM, FID_AD)
#define EF_SUCI_CALC_INFO PATH(FID_USIM, FID_5GS, FID_SUCI_CALC_INFO)
#define EF_ROUTING_INDICATOR PATH(FID_USIM, FID_5GS, FID_ROUTING_INDICATOR)

/* In the order of EF_DIR. Ends with NULL. */
extern const struct application *const applications[];

extern const struct application usim_application, isim_application, sim_application,
    ruim_application, csim_application, chain_application, pkaka_application;
