#include "card/profile/enrolment_view.h"

#include "card/crypto/secret.h"
#include "card/profile/setting_names.h"

#include <stdlib.h>
#include <string.h>

void enrolment_view_clear(struct enrolment_view *view)
{
    pairs_clear(&view->settings);
    items_clear(&view->own_keys);
    free(view->varying);
    *view = (struct enrolment_view){0};
}

static bool is_shown(const struct setting_name *name)
{
    return !name->group->is_card_only && !name->row->is_card_only && !name->application[0] &&
           name->row->get && !name->row->needs_directory;
}

static bool read_setting(const struct store *card, const struct setting_name *name,
                         char text[SETTING_TEXT_SIZE])
{
    const struct setting setting = setting_of(name, NO_PATH);
    return (!name->group->has_member || name->group->has_member(card, &setting)) &&
           setting.get(card, &setting, text);
}

static bool has_same_keys(const struct enrolment_view *view, const struct store *card)
{
    if (!view->varying || view->shared != card->shared || view->own_keys.count != card->own.count)
        return false;
    for (size_t i = 0; i < card->own.count; i++) {
        const struct item *last = view->own_keys.at[i], *item = card->own.at[i];
        if (last->erased != item->erased || strcmp(last->key, item->key) != 0)
            return false;
    }
    return true;
}

static bool remember_keys(struct enrolment_view *view, const struct store *card)
{
    view->shared = card->shared;
    for (size_t i = 0; i < card->own.count; i++)
        if (!items_put(&view->own_keys, card->own.at[i]->key, NO_BYTES, card->own.at[i]->erased))
            return false;
    return true;
}

/* Reads every setting, keeps those that are fixed, and lists the others. */
static bool survey(struct enrolment_view *view, const struct store *card, struct error *error)
{
    size_t count, varying = 0;
    const struct setting_name *names = setting_names(&count);
    enrolment_view_clear(view);
    view->varying = calloc(count + 1, sizeof(const struct setting_name *));
    if (!view->varying || !remember_keys(view, card))
        return fail_no_memory(error);

    char text[SETTING_TEXT_SIZE];
    bool done = true, varies;
    struct store watched = *card;
    watched.own_was_read = &varies;
    for (const struct setting_name *name = names; done && name < names + count; name++) {
        varies = false;
        const bool has_value = is_shown(name) && read_setting(&watched, name, text);
        if (varies)
            view->varying[varying++] = name;
        else if (has_value)
            done = pairs_add(&view->settings, name->text, text, error);
    }
    view->fixed = view->settings.count;
    WIPE(text);
    return done;
}

bool enrolment_view_update(struct enrolment_view *view, const struct store *card,
                           struct error *error)
{
    if (!has_same_keys(view, card) && !survey(view, card, error))
        return false;
    char text[SETTING_TEXT_SIZE];
    bool done = true;
    pairs_truncate(&view->settings, view->fixed);
    for (const struct setting_name **name = view->varying; done && *name; name++)
        if (read_setting(card, *name, text))
            done = pairs_add(&view->settings, (*name)->text, text, error);
    WIPE(text);
    return done;
}
