/* The handlers of both faces, and what they share. */
#pragma once

#include "card/apps/ruim/ruim.h"

#define ANY_LENGTH SIZE_MAX

/* Checks, in this order: the parameters, the length of the data, PIN1. */
uint16_t ruim_admit(const struct exchange *exchange, bool parameters_fit, size_t len);
bool has_no_parameters(const struct exchange *exchange);

/* Who a signature is for. */
struct station {
    struct min min;
    uint32_t esn;
};

/* Reads a command's ESN field, for which EF_USGIND may substitute the UIMID. */
bool station_read(const struct exchange *exchange, struct byte_reader *in, struct station *station);
uint16_t run_store_esn_meid_me(struct exchange *exchange);

uint16_t run_cave(struct exchange *exchange);
uint16_t run_generate_key_vpm(struct exchange *exchange);

uint16_t run_base_station_challenge(struct exchange *exchange);
uint16_t run_update_ssd(struct exchange *exchange);
uint16_t run_confirm_ssd(struct exchange *exchange);
uint16_t run_manage_ssd(struct exchange *exchange);
uint16_t run_prove_ssd(struct exchange *exchange);
uint16_t run_settle_ssd(struct exchange *exchange);

uint16_t run_compute_ip_authentication(struct exchange *exchange);
