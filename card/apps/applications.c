#include "card/apps/applications.h"

const struct application *const applications[] = {
    &usim_application, &isim_application,  &sim_application,   &ruim_application,
    &csim_application, &chain_application, &pkaka_application, NULL,
};
