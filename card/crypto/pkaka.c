#include "card/crypto/pkaka.h"

bool pk_vac(struct bytes k, struct bytes rand1, struct bytes rand2, struct bytes vid,
            struct bytes concealed_imsi, uint8_t vac[ONE_WAY_LEN])
{
    const struct bytes inputs[] = {rand1, rand2, vid, concealed_imsi};
    const size_t count = COUNT_OF(inputs) - (concealed_imsi.len == 0);
    return one_way(k, "pk-aka f1'", (struct parts){inputs, count}, vac);
}

bool pk_derive_context(struct bytes k, struct bytes rand, struct bytes amf, struct bytes vac,
                       struct pk_context *context)
{
    return one_way(k, "pk-aka f5", PARTS(rand, amf, vac), context->tk) &&
           one_way(k, "pk-aka f2'", PARTS(rand, amf, vac), context->mac);
}

bool pk_derive_round(const struct pk_context *context, struct bytes rn, struct pk_round *round)
{
    const struct bytes tk = BYTES_OF(context->tk);
    return one_way(tk, "pk-aka f1", PARTS(rn, BYTES_OF(context->mac)), round->auth) &&
           one_way(tk, "pk-aka f2", PARTS(rn), round->res) &&
           one_way(tk, "pk-aka f3", PARTS(rn), round->ck) &&
           one_way(tk, "pk-aka f4", PARTS(rn), round->ik) &&
           one_way(tk, "pk-aka tmsi key", PARTS(rn), round->tmsi_key);
}
