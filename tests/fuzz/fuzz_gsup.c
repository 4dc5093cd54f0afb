/* An HLR's answer to Send Auth Info. */
#include "network/peers/gsup.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct bytes message = bytes_at(data, size);
    for (int triplet = 0; triplet <= 1; triplet++) {
        const struct vector_request request = {"001010123456789", .triplet = triplet};
        struct issued_vector vector;
        struct error error;
        if (gsup_answers(message, request.identity) &&
            gsup_decode_answer(message, &request, &vector, &error) && !triplet &&
            (vector.aka.result.res_len == 0 || vector.aka.result.res_len > AKA_KEY_MAX))
            abort();
    }
    return 0;
}
