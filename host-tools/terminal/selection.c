#include "terminal/selection.h"

/* TS 102 221 8.6 and TS 51.011 6.2: the first byte of a FID tells the kind of file. */
enum fid_kind {
    EF_UNDER_MF = 0x2F,
    EF_LEVEL_1 = 0x6F,
    EF_LEVEL_2 = 0x4F,
    DF_LEVEL_1 = 0x7F,
    DF_LEVEL_2 = 0x5F,
};

static bool names_an_ef(uint16_t fid)
{
    return fid >> 8 == EF_UNDER_MF || fid >> 8 == EF_LEVEL_1 || fid >> 8 == EF_LEVEL_2;
}

static void enter_directory(struct selection *selection, struct path directory)
{
    selection->directory = selection->file = directory;
}

/* The FID of an ADF differs from card to card, so it tells nothing. */
static struct path first_level_directory(uint16_t fid)
{
    const struct path path = path_below(&PATH_MF, fid);
    struct file_info info;
    return catalog_file(&path, &info) && info.aid.len ? PATH_UNKNOWN : path;
}

/* TS 102 221 11.1.1.2: a child comes first, then the parent, then the parent's children. */
static struct path deeper_directory(const struct path *from, uint16_t fid)
{
    struct file_info info;
    const struct path child = path_below(from, fid);
    const struct path parent = path_above(from);
    const struct path sibling = path_below(&parent, fid);
    if (from->depth <= 2 || catalog_file(&child, &info))
        return child;
    if (parent.fid[parent.depth - 1] == fid)
        return parent;
    return catalog_file(&sibling, &info) ? sibling : PATH_UNKNOWN;
}

static void select_fid(struct selection *selection, uint16_t fid)
{
    const struct path here = selection->directory;
    if (fid == FID_MF) {
        enter_directory(selection, PATH_MF);
    } else if (fid == FID_CURRENT_ADF) {
        enter_directory(selection, selection->application);
    } else if (fid >> 8 == DF_LEVEL_1) {
        enter_directory(selection, first_level_directory(fid));
    } else if (fid >> 8 == DF_LEVEL_2) {
        enter_directory(selection, deeper_directory(&here, fid));
    } else {
        selection->file =
            path_below(!here.depth && fid >> 8 == EF_UNDER_MF ? &PATH_MF : &here, fid);
        if (!names_an_ef(fid))
            selection->directory = PATH_UNKNOWN;
    }
}

static void select_path(struct selection *selection, struct bytes path)
{
    struct byte_reader in = reader_of(path);
    while (reader_has_more(&in))
        select_fid(selection, read_u16(&in));
    if (in.failed)
        enter_directory(selection, PATH_UNKNOWN);
}

struct selection selection_after(const struct selection *before, const struct apdu *select)
{
    struct selection after = *before;
    switch (select->p1) {
    case SELECT_P1_FID:
    case SELECT_P1_PATH_FROM_MF:
        if (select->p1 == SELECT_P1_PATH_FROM_MF || select->data.len == 0)
            enter_directory(&after, PATH_MF);
        select_path(&after, select->data);
        break;
    case SELECT_P1_CHILD:
    case SELECT_P1_PATH_FROM_DF:
        select_path(&after, select->data);
        break;
    case SELECT_P1_PARENT:
        enter_directory(&after, path_above(&before->directory));
        break;
    case SELECT_P1_AID:
        after.application =
            select->p2 & SELECT_P2_TERMINATION ? PATH_UNKNOWN : path_of_application(select->data);
        enter_directory(&after, after.application);
        break;
    default:
        after = (struct selection){0};
    }
    return after;
}

void selection_confirm(struct selection *selection, const struct fcp *fcp)
{
    const struct path file = selection->file;
    if (fcp->aid.len) {
        selection->application = path_of_application(fcp->aid);
        enter_directory(selection, selection->application);
    } else if (fcp->structure == FCP_DIRECTORY) {
        enter_directory(selection, file);
    } else if (file.depth && !names_an_ef(file.fid[file.depth - 1])) {
        selection->directory = path_above(&file);
    }
}
