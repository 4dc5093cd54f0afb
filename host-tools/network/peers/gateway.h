/*
 * hostapd's eap_sim_db protocol, in which we stand in for hlr_auc_gw. One datagram is one message:
 *
 *     SIM-REQ-AUTH imsi [count]   SIM-RESP-AUTH imsi Kc:SRES:RAND...
 *     AKA-REQ-AUTH imsi           AKA-RESP-AUTH imsi RAND AUTN IK CK RES
 *     AKA-AUTS imsi AUTS RAND     no answer
 *
 * A request that cannot be served has FAILURE after the IMSI.
 */
#pragma once

#include "network/home/network.h"

enum {
    GATEWAY_REQUEST_MAX = 1000,
    GATEWAY_ANSWER_MAX = 512,
};

/* Takes any bytes. False says why the request was not served; `answer` may be empty either way. */
bool gateway_answer(struct network *network, struct bytes request, struct byte_writer *answer,
                    struct error *error);
