#include "card/apps/applications.h"

const struct application *const applications[] = {
    &usim_application, &isim_application, &sim_application,
    &ruim_application, &csim_application, NULL,
};
