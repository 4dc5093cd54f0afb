#include "apdu/aid.h"

#include "apdu/tlv.h"

struct bytes ef_dir_object(struct bytes record, enum ef_dir_tag tag)
{
    struct bytes objects, value;
    const bool found =
        tlv_find(record, TAG_APPLICATION, &objects) && tlv_find(objects, tag, &value);
    return found ? value : NO_BYTES;
}
