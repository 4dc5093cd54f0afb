/* What crossed a wire, as decoded fields and as JSON. */
#include "network/wire/ladder.h"

#include "network/json.h"

#include <string.h>

#define ARRIVED_AS "arrived as"

const char *fate_name(enum fate fate)
{
    static const char *const names[] = {
        [FATE_LOST] = "lost",
        [FATE_ALTERED] = "altered",
        [FATE_REPEATED] = "repeated",
        [FATE_INJECTED] = "injected",
    };
    return names[fate];
}

void message_visit_fields(const struct message *message,
                          void (*visit)(void *context, const char *name, const char *value),
                          void *context)
{
    struct details details = {0};
    if (message->type)
        details_add_message(&details, message->type, message->data);
    else if (message->details)
        snprintf(details.text, sizeof details.text, "%s", message->details);
    else if (message->codec)
        message->codec->describe(message->data, &details);
    if (message->fate == FATE_ALTERED && !details.text[0])
        details_add_hex(&details, ARRIVED_AS, message->data);

    for (char *rest = details.text; rest && *rest;) {
        char *value = strsep(&rest, "\n");
        const char *name = strsep(&value, "\t");
        visit(context, name, value ? value : "");
    }
}

static void add_name(void *context, const char *name, const char *value)
{
    char *names = context;
    const size_t len = strlen(names);
    (void)value;
    snprintf(names + len, DETAILS_SIZE - len, "%s%s", len ? ", " : "", name);
}

const char *message_field_names(const struct message *message, char names[DETAILS_SIZE])
{
    names[0] = '\0';
    message_visit_fields(message, add_name, names);
    return names;
}

/* JSON takes only UTF-8, and a reason may quote any bytes. */
static json_t *json_ascii(const char *text)
{
    char ascii[PARTY_NAME_SIZE + REASON_SIZE + 2];
    snprintf(ascii, sizeof ascii, "%s", text);
    make_printable(ascii);
    return json_string(ascii);
}

static void set_field(void *object, const char *name, const char *value)
{
    json_object_set_new(object, name, json_string(value));
}

/* What only the sender could tell, such as ciphered fields, is kept unless fields came or went. */
static bool keeps_sent_fields(const struct message *message)
{
    return message->sent && message->codec && message->sent->data.len == message->data.len;
}

json_t *transcript_describe_message(const struct message *message)
{
    json_t *fields = json_object();
    if (keeps_sent_fields(message))
        message_visit_fields(message->sent, set_field, fields);
    message_visit_fields(message, set_field, fields);
    if (message->fate == FATE_ALTERED)
        json_object_set_new(fields, ARRIVED_AS, json_upper_hex(message->data));
    return json_pack("{sI so so so so so ss* sI so*}", "number", (json_int_t)message->number,
                     "from", json_ascii(message->from), "to", json_ascii(message->to), "name",
                     json_ascii(message->name), "hex", json_upper_hex(message->data), "fields",
                     fields, "fate", fate_name(message->fate), "time_ms",
                     (json_int_t)message->time_ms, "masked", message->masked ? json_true() : NULL);
}

void transcript_append_messages(json_t *array, const struct wire *wire)
{
    for (const struct message *message = wire_messages(wire); message; message = message->next)
        json_array_append_new(array, transcript_describe_message(message));
}

json_t *transcript_describe_notes(const struct wire *wire)
{
    json_t *notes = json_array();
    for (const struct note *note = wire_notes(wire); note; note = note->next)
        json_array_append_new(notes,
                              json_pack("{sI so ss so*}", "after", (json_int_t)note->after, "by",
                                        json_ascii(note->party->name), "text", note->text,
                                        "explains", note->explains ? json_true() : NULL));
    return notes;
}

static json_t *keys_of_ends(const struct wire *wire)
{
    json_t *ends = json_object();
    for (const struct party *party = wire_parties(wire); party; party = party->next) {
        if (!party->is_end || party->outcome != OUTCOME_SUCCESS)
            continue;
        json_t *keys = json_object();
        for (size_t i = 0; i < PARTY_KEYS_MAX && party->keys[i].name; i++)
            json_object_set_new(keys, party->keys[i].name,
                                json_upper_hex(bytes_at(party->keys[i].value, party->keys[i].len)));
        json_object_set_new(ends, party->name, keys);
    }
    return ends;
}

void transcript_describe(json_t *object, const struct wire *wire, bool secrets)
{
    const struct verdict verdict = wire_verdict(wire);
    json_object_set_new(object, "ok", json_boolean(verdict.ok));
    if (!verdict.ok)
        json_object_set_new(object, "reason", json_ascii(verdict.reason));
    const char *identity = wire_identity(wire);
    json_object_set_new(object, "identity", identity[0] ? json_ascii(identity) : json_null());

    json_t *messages = json_array();
    transcript_append_messages(messages, wire);
    json_object_set_new(object, "messages", messages);
    json_object_set_new(object, "notes", transcript_describe_notes(wire));
    if (secrets)
        json_object_set_new(object, "keys", keys_of_ends(wire));
}
