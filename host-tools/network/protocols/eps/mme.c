#include "network/protocols/eps/mme.h"

#include "network/protocols/eps/nas_details.h"

#include <stdio.h>
#include <string.h>

enum {
    RETRANSMISSIONS = 4, /* the fifth expiry aborts */
};

/* TS 24.301 table 10.2.2 */
static const struct timer t3450 = {"T3450", 6000}, t3460 = {"T3460", 6000}, t3470 = {"T3470", 6000};

static const struct timer *const guards[] = {
    [MME_IDENTIFYING] = &t3470,
    [MME_AUTHENTICATING] = &t3460,
    [MME_SECURING] = &t3460,
    [MME_ACCEPTING] = &t3450,
};

/* Each transmission is protected anew, and so takes a COUNT of its own. */
static bool transmit(struct party *self, struct error *error)
{
    struct mme *mme = self->state;
    struct mme_procedure *procedure = &mme->procedure;
    const struct nas_message message = message_recall(&procedure->unanswered);
    party_start_timer(self, guards[procedure->phase]);
    if (procedure->phase != MME_SECURING)
        return entity_send(self, &mme->nas, &message, error);
    const struct nas_envelope envelope = {HEADER_INTEGRITY_NEW, procedure->candidate,
                                          procedure->proposed};
    return entity_send_in(self, &mme->nas, envelope, &message, error);
}

static void enter(struct party *self, enum mme_phase phase)
{
    struct mme *mme = self->state;
    if (mme->procedure.phase != MME_IDLE)
        party_stop_timer(self, guards[mme->procedure.phase]);
    mme->procedure.phase = phase;
    mme->procedure.expiries = 0;
}

bool mme_ask(struct party *self, enum mme_phase phase, const struct nas_message *message,
             struct error *error)
{
    struct mme *mme = self->state;
    enter(self, phase);
    return message_keep(message, &mme->procedure.unanswered, error) && transmit(self, error);
}

void mme_stand_down(struct party *self)
{
    struct mme *mme = self->state;
    enter(self, MME_IDLE);
    WIPE(mme->nas.fresh);
    WIPE(mme->procedure.vector);
}

static bool asks_under_stored_context(const struct mme *mme)
{
    const struct eps_context *native = entity_native(&mme->nas);
    if (mme->procedure.phase == MME_SECURING)
        return mme->procedure.candidate == native;
    return mme->nas.secured && &mme->nas.current == native;
}

bool mme_abort_unheard(struct party *self, struct error *error)
{
    struct mme *mme = self->state;
    const bool suspect = asks_under_stored_context(mme);
    const bool again = suspect && mme->registration.counts_in_doubt;
    mme->registration.counts_in_doubt |= suspect;
    mme_stand_down(self);
    if (!again)
        return false;
    *error = (struct error){0};
    party_fall_back(self);
    party_note(self, "the stored context has failed twice running: authenticates anew");
    /* A mapped context is not in doubt, and goes on protecting the exchange. */
    if (mme->nas.current.origin == CONTEXT_NATIVE)
        mme->nas.secured = false;
    return mme_authenticate(self, error);
}

bool mme_expects(struct party *self, enum mme_phase phase, const struct nas_message *message)
{
    const struct mme *mme = self->state;
    if (mme->procedure.phase != phase)
        party_discard(self, "%s: none is awaited", nas_name(message->type));
    return mme->procedure.phase == phase;
}

static void adopt(struct mme *mme, const struct registration *registration)
{
    mme->registration = *registration;
    mme->stored_ksi = context_ksi(&registration->native);
    /* A context is bound to the network in which it was made. */
    if (!guti_is_of(&registration->guti, mme->settings.plmn))
        WIPE(mme->registration.native);
    mme->nas = (struct emm_entity){.sends = EPS_DOWNLINK, .current = mme->registration.native};
}

bool mme_adopt_guti(struct mme *mme, const struct guti *guti, struct error *error)
{
    if (registration_has_guti(&mme->registration, guti))
        return true;
    struct registration found = {0};
    const bool searched = !guti_is_of(guti, mme->settings.plmn) ||
                          registration_find(mme->run->network, guti, &found, error);
    if (searched)
        adopt(mme, &found);
    WIPE(found);
    return searched;
}

bool mme_adopt_subscriber(struct mme *mme, const char *imsi, struct error *error)
{
    if (strcmp(imsi, mme->registration.imsi) == 0)
        return true;
    struct registration found;
    const bool searched = registration_of(mme->run->network, imsi, &found, error);
    if (searched) {
        imsi_copy(found.imsi, imsi);
        adopt(mme, &found);
        mme->procedure.request_is_authentic = false;
    }
    WIPE(found);
    return searched;
}

/*
 * Ends each event, and so comes before its messages leave. Nothing is stored on the word of a
 * handset that has not shown a key. `handled` is the result of the event.
 */
static bool store_registration(struct mme *mme, bool handled, struct error *error)
{
    if ((!handled && error->kind != ERROR_REFUSED) || !mme->procedure.request_is_authentic ||
        mme->nas.current.origin == CONTEXT_LOCAL)
        return handled;
    mme->registration.native = *entity_native(&mme->nas);
    return registration_store(mme->run->network, &mme->registration, error) && handled;
}

/* 5.4.3.7: a detach ends whatever is going on. */
static bool on_detach_request(struct party *self, const struct nas_message *request,
                              struct error *error)
{
    (void)request;
    mme_stand_down(self);
    return fail(error, ERROR_REFUSED, "the handset has detached");
}

static const struct nas_handler handlers[] = {
    {NAS_IDENTITY_RESPONSE, true, mme_on_identity_response},
    {NAS_AUTHENTICATION_RESPONSE, true, mme_on_authentication_response},
    {NAS_AUTHENTICATION_FAILURE, true, mme_on_authentication_failure},
    {NAS_SECURITY_MODE_REJECT, true, mme_on_security_mode_reject},
    {NAS_DETACH_REQUEST, true, on_detach_request},
    {NAS_ATTACH_COMPLETE, false, mme_on_complete},
    {NAS_TAU_COMPLETE, false, mme_on_complete},
    {0},
};

static bool handle(struct party *self, struct bytes data, struct error *error)
{
    struct mme *mme = self->state;
    struct nas_input input;
    if (!input_read(data, &input))
        return party_discard(self, "not a NAS message");
    if (input.frame.header == HEADER_CIPHERED_NEW)
        return mme_on_security_mode_complete(self, &input, error);
    if (input.frame.header <= HEADER_INTEGRITY && nas_is_request(&input.message))
        return mme_on_request(self, &input, error);
    return entity_dispatch(self, &mme->nas, &input, handlers, error);
}

static bool receive(struct party *self, const char *from, struct bytes data, struct error *error)
{
    (void)from;
    return store_registration(self->state, handle(self, data, error), error);
}

static bool expire(struct party *self, const struct timer *timer, struct error *error)
{
    struct mme *mme = self->state;
    if (++mme->procedure.expiries <= RETRANSMISSIONS)
        return store_registration(mme, transmit(self, error), error);
    error_set(error, ERROR_REFUSED, "%s expired %d times with the %s unanswered", timer->name,
              RETRANSMISSIONS + 1, nas_name(message_recall(&mme->procedure.unanswered).type));
    mme->registration.fell_silent |= asks_under_stored_context(mme);
    return store_registration(mme, mme_abort_unheard(self, error), error);
}

const struct role mme_role = {
    .state_size = sizeof(struct mme), .receive = receive, .expire = expire};
