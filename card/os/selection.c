#include "card/os/selection.h"

#include "apdu/parameters.h"

/* An ADF is reached by its name alone, and then as 7FFF. */
static bool find_reachable(const struct store *store, struct path path, struct file *file)
{
    return file_find(store, path, file) && !file->hidden && !file_is_adf(file);
}

static bool find_df(const struct store *store, struct path path, struct file *file)
{
    return find_reachable(store, path, file) && file->kind == FILE_DIRECTORY;
}

/* 11.1.1.2: the children, the parent, and the DFs beside this one, which include itself. */
static bool find_by_fid(const struct exchange *exchange, uint16_t fid, struct file *file)
{
    const struct store *store = exchange->store;
    const struct path df = exchange->channel->df, parent = path_parent(df);
    if (fid == FID_MF)
        return file_find(store, PATH_MF, file);
    if (fid == FID_CURRENT_ADF)
        return !exchange->gsm && file_find(store, exchange->channel->adf, file);
    return find_reachable(store, path_child(df, fid), file) ||
           (path_fid(parent) == fid && find_df(store, parent, file)) ||
           find_df(store, path_child(parent, fid), file);
}

/* 8.4.2 */
static bool find_by_path(const struct exchange *exchange, struct path start, struct bytes fids,
                         struct file *file)
{
    struct byte_reader in = reader_of(fids);
    const uint16_t first = read_u16(&in);
    bool found;
    if (first == FID_CURRENT_ADF)
        found = file_find(exchange->store, exchange->channel->adf, file);
    else
        found = find_reachable(exchange->store, path_child(start, first), file);
    while (found && reader_has_more(&in))
        found = find_reachable(exchange->store, path_child(file->path, read_u16(&in)), file);
    return found;
}

static uint16_t found_if(bool found)
{
    return found ? SW_OK : SW_FILE_NOT_FOUND;
}

uint16_t selection_resolve(const struct exchange *exchange, enum select_parameter mode,
                           struct bytes data, struct file *file)
{
    const struct path df = exchange->channel->df;
    const uint16_t fid = data.len == FID_LEN ? (uint16_t)load_uint(data.data, FID_LEN) : 0;
    switch (mode) {
    case SELECT_P1_FID:
        return data.len == FID_LEN ? found_if(find_by_fid(exchange, fid, file)) : SW_WRONG_LENGTH;
    case SELECT_P1_CHILD:
        return data.len == FID_LEN ? found_if(find_df(exchange->store, path_child(df, fid), file))
                                   : SW_WRONG_LENGTH;
    case SELECT_P1_PARENT:
        return data.len == 0 ? found_if(file_find(exchange->store, path_parent(df), file))
                             : SW_WRONG_LENGTH;
    case SELECT_P1_PATH_FROM_MF:
    case SELECT_P1_PATH_FROM_DF:
        if (data.len == 0 || data.len % FID_LEN != 0)
            return SW_WRONG_LENGTH;
        return found_if(
            find_by_path(exchange, mode == SELECT_P1_PATH_FROM_MF ? PATH_MF : df, data, file));
    default:
        return SW_INCORRECT_P1_P2;
    }
}

void selection_enter(struct channel *channel, const struct file *file)
{
    const bool is_df = file->kind == FILE_DIRECTORY;
    *channel = (struct channel){
        .open = true,
        .df = is_df ? file->path : path_parent(file->path),
        .ef = is_df ? NO_PATH : file->path,
        .adf = file_is_adf(file) ? file->path : channel->adf,
    };
}

static unsigned structure_of(const struct file *file)
{
    switch (file->kind) {
    case FILE_TRANSPARENT:
        return TRANSPARENT_FILES;
    case FILE_LINEAR:
        return LINEAR_FILES;
    case FILE_CYCLIC:
        return CYCLIC_FILES;
    case FILE_BER_TLV:
        return BER_TLV_FILES;
    default:
        return 0;
    }
}

static uint16_t find_ef(struct exchange *exchange, unsigned sfi, struct file *ef)
{
    struct channel *channel = exchange->channel;
    if (sfi == 0)
        return file_find(exchange->store, channel->ef, ef) ? SW_OK : SW_NO_EF_SELECTED;
    if (sfi > SFI_MAX || exchange->gsm)
        return SW_INCORRECT_P1_P2;
    for (*ef = (struct file){0}; file_next_child(exchange->store, channel->df, ef);) {
        if (ef->sfi == sfi) {
            selection_enter(channel, ef);
            return SW_OK;
        }
    }
    return SW_FILE_NOT_FOUND;
}

uint16_t selection_open_ef(struct exchange *exchange, unsigned sfi, unsigned structures,
                           enum operation operation, struct file *ef)
{
    uint16_t sw = find_ef(exchange, sfi, ef);
    if (sw == SW_OK && !(structure_of(ef) & structures))
        sw = SW_WRONG_STRUCTURE;
    if (sw == SW_OK)
        sw = access_check(exchange, ef, operation);
    if (sw == SW_OK && !file_is_usable(ef))
        sw = SW_DATA_INVALIDATED;
    return sw;
}

bool selection_sfi_in_p1(const struct exchange *exchange, unsigned *sfi)
{
    const uint8_t p1 = exchange->apdu.p1;
    const bool named = p1 & P1_NAMES_SFI && !exchange->gsm;
    *sfi = named ? p1 - (unsigned)P1_NAMES_SFI : 0;
    return !named || (*sfi >= 1 && *sfi <= SFI_MAX);
}
