#include "network/protocols/aka/challenge.h"
#include "card/crypto/secret.h"
#include "cli/console.h"
#include "cli/results.h"
#include "cli/target.h"
#include "network/json.h"

#include <string.h>

static const struct option options[] = {
    {"rand", "HEX", "the network's random challenge, 16 bytes", false},
    {"autn", "HEX", "the network's token, 16 bytes; without it the challenge is GSM's", false},
    {"isim", NULL, "ask the ISIM in place of the USIM", false},
    {"snn", "NAME", "the serving network name of 5G, from which RES* is derived", false},
    {"pin", "PIN", "PIN1, presented only if the card asks for it", false},
    {"json", NULL, "print one JSON object", false},
    {0},
};

static bool check_request(const struct arguments *arguments,
                          const struct challenge_request *request, struct error *error)
{
    const char *pin = option_value(arguments, "pin");
    if (!option_given(arguments, "rand"))
        return fail(error, ERROR_INPUT, "give the challenge with --rand HEX");
    if (!challenge_check(request, error)) {
        error_drop_places(error);
        return fail_in(error, "--%s", error->setting);
    }
    if (request->snn && strncmp(request->snn, "5G:", strlen("5G:")) != 0)
        console_warn("a serving network name looks like 5G:mnc001.mcc001.3gppnetwork.org");
    if (request->snn && request->autn && !autn_is_separated(request->autn))
        console_warn("a 5G handset would refuse this challenge, since its AMF lacks bit 8000");
    return !pin || uicc_check_pin(pin, error);
}

static void add_value(json_t *object, const char *name, struct bytes value)
{
    if (value.len > 0)
        json_object_set_new(object, name, json_hex(value));
}

static bool report(const struct arguments *arguments, const struct challenge_reply *reply,
                   struct error *error)
{
    static const char *const verdicts[] = {
        [UICC_ACCEPTED] = "accepted",
        [UICC_MAC_FAILURE] = "mac-failure",
        [UICC_SYNC_FAILURE] = "sync-failure",
    };
    json_t *object = json_pack("{ss}", "verdict", verdicts[reply->card.verdict]);
    add_value(object, "res", reply->res);
    add_value(object, "ck", reply->ck);
    add_value(object, "ik", reply->ik);
    add_value(object, "sres", reply->sres);
    add_value(object, "kc", reply->kc);
    add_value(object, "res_star", reply->res_star);
    add_value(object, "auts", reply->auts);
    if (!result_print(arguments, object, error))
        return false;
    if (reply->card.verdict == UICC_MAC_FAILURE)
        return fail(error, ERROR_REFUSED,
                    "the card finds the MAC of AUTN wrong; 'vuicc diagnose' can say why");
    if (reply->card.verdict == UICC_SYNC_FAILURE)
        return fail(error, ERROR_REFUSED, "the card finds the SQN stale; give AUTS to the network");
    return true;
}

static bool ask(const struct arguments *arguments, const struct challenge_request *request,
                struct error *error)
{
    struct target target;
    if (!target_open(arguments, &target, error))
        return false;
    struct uicc uicc = {.link = target.link, .pin = option_value(arguments, "pin")};
    struct challenge_reply reply;
    const bool accepted =
        challenge_card(&uicc, request, &reply, error) && report(arguments, &reply, error);
    WIPE(reply);
    return target_close(&target, accepted, error);
}

static int run(const struct arguments *arguments, struct error *error)
{
    uint8_t rand[AKA_RAND_LEN], autn[AKA_AUTN_LEN];
    const struct challenge_request request = {
        .rand = rand,
        .autn = option_given(arguments, "autn") ? autn : NULL,
        .isim = option_given(arguments, "isim"),
        .snn = option_value(arguments, "snn"),
    };
    const bool accepted = option_hex(arguments, "rand", rand, sizeof rand, error) &&
                          option_hex(arguments, "autn", autn, sizeof autn, error) &&
                          check_request(arguments, &request, error) &&
                          ask(arguments, &request, error);
    return exit_status(accepted, error);
}

const struct subcommand challenge_subcommand = {
    .name = "challenge",
    .usage = "TARGET --rand HEX [--autn HEX] [--isim] [--snn NAME] [--json]",
    .summary = "have a card answer one challenge",
    .description =
        "Prints the card's verdict and its answer, with the session keys: RES, CK, IK and\n"
        "perhaps Kc; AUTS if the SQN is stale; SRES and Kc if there is no AUTN. The exit\n"
        "status is 1 unless the card accepts the challenge.",
    .examples = "vuicc challenge --card my.card --rand $RAND --autn $AUTN\n"
                "vuicc challenge --reader 0 --rand $RAND --json",
    .options = {target_options, options, trace_options},
    .run = run,
};
