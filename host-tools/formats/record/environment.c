/* A container's variables: Compose lists them as NAME=VALUE, and Kubernetes as {name, value}. */
#include "formats/record/steps.h"

#include <stdio.h>
#include <string.h>

enum {
    NAME_SIZE = 256,
};

struct variable {
    char name[NAME_SIZE];
    const char *value;
    struct node *name_node; /* NULL in NAME=VALUE */
};

static struct node *member(const struct record *record, size_t mapping, const char *name)
{
    for (size_t i = mapping + 1; i < record->node[mapping].end; i = record->node[i].end)
        if (strcmp(record->node[i].name, name) == 0)
            return &record->node[i];
    return NULL;
}

static bool read_variable(const struct record *record, size_t item, struct variable *variable)
{
    const struct node *node = &record->node[item];
    if (!node_is_container(node)) {
        const size_t len = strcspn(node->text, "=");
        *variable = (struct variable){.value = node->text + len + (node->text[len] == '=')};
        snprintf(variable->name, NAME_SIZE, "%.*s", (int)min_size(len, NAME_SIZE), node->text);
        return true;
    }
    const struct node *value = member(record, item, "value");
    *variable = (struct variable){.value = value ? value->text : "",
                                  .name_node = member(record, item, "name")};
    if (!variable->name_node || node_is_container(variable->name_node))
        return false;
    snprintf(variable->name, NAME_SIZE, "%s", variable->name_node->text);
    return true;
}

static bool is_subscriber_environment(const struct record *record, size_t list)
{
    bool has_identity = false;
    for (size_t i = list + 1; i < record->node[list].end; i = record->node[i].end) {
        struct variable variable;
        if (!read_variable(record, i, &variable))
            return false;
        has_identity |= *variable.value && field_is_identity(field_meaning(variable.name).field);
    }
    return has_identity;
}

/* What is left of {name, value} is a wrapper, whose value its name stands for. */
static bool name_item(struct record *record, size_t item, struct error *error)
{
    struct node *node = &record->node[item];
    struct variable variable;
    read_variable(record, item, &variable);
    if (!variable.name_node) {
        node->kind = NODE_WORD;
        return node_rewrite(node, variable.name, variable.value, error);
    }
    variable.name_node->is_read = true;
    return node_rewrite(variable.name_node, "", "", error) &&
           node_rewrite(node, variable.name, "", error);
}

bool record_map_environments(struct record *record, struct error *error)
{
    for (size_t list = 1; list < record->count; list++) {
        if (record->node[list].kind != NODE_LIST || !is_subscriber_environment(record, list))
            continue;
        record->node[list].kind = NODE_MAPPING;
        for (size_t i = list + 1; i < record->node[list].end; i = record->node[i].end)
            if (!name_item(record, i, error))
                return false;
    }
    return true;
}
