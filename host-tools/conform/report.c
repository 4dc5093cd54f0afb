#include "conform/report.h"

#include "apdu/base/printable.h"

#include <string.h>

enum {
    CITATION_WIDTH = 40,
};

/* A run of outcomes. */
struct group {
    const struct outcome *first, *end;
    size_t count[VERDICT_COUNT];
};

static const char *const verdict_words[] = {
    [VERDICT_PASSED] = "ok",
    [VERDICT_FAILED] = "FAIL",
    [VERDICT_SKIPPED] = "skip",
};

size_t report_count(const struct suite *suite, enum verdict verdict)
{
    size_t count = 0;
    for (size_t i = 0; i < suite->count; i++)
        count += suite->outcomes[i].verdict == verdict;
    return count;
}

/* Start with a group of zeros. */
static bool next_clause(const struct suite *suite, struct group *group)
{
    const struct outcome *const last = suite->outcomes + suite->count;
    const struct outcome *const first = group->end ? group->end : suite->outcomes;
    *group = (struct group){.first = first, .end = first};
    while (group->end < last && strcmp(group->end->source, first->source) == 0 &&
           strcmp(group->end->clause, first->clause) == 0)
        group->count[group->end++->verdict]++;
    return group->end > first;
}

static void print_clause(const struct group *group, FILE *out)
{
    const size_t passed = group->count[VERDICT_PASSED];
    const size_t failed = group->count[VERDICT_FAILED];
    const enum verdict verdict = failed   ? VERDICT_FAILED
                                 : passed ? VERDICT_PASSED
                                          : VERDICT_SKIPPED;
    const int width = CITATION_WIDTH - (int)min_size(strlen(group->first->source), CITATION_WIDTH);
    fprintf(out, "%-4s  %s %-*s %3zu of %zu\n", verdict_words[verdict], group->first->source, width,
            group->first->clause, passed, passed + failed);
}

static void print_set(const struct outcome *outcome, FILE *out)
{
    fprintf(out, "      %-4s  %s%s%s\n", verdict_words[outcome->verdict], outcome->set->name,
            outcome->reason ? ": " : "", outcome->reason ? outcome->reason : "");
}

void report_text(const struct suite *suite, bool every_set, FILE *out)
{
    for (struct group group = {0}; next_clause(suite, &group);) {
        if (every_set || group.count[VERDICT_PASSED] || group.count[VERDICT_FAILED])
            print_clause(&group, out);
        for (const struct outcome *each = group.first; each < group.end; each++)
            if (every_set || each->verdict == VERDICT_FAILED)
                print_set(each, out);
    }
    const size_t skipped = report_count(suite, VERDICT_SKIPPED);
    if (skipped > 0)
        fprintf(out, "%zu skipped%s\n", skipped, every_set ? "" : "; --verbose says why");
    fprintf(out, "%zu passed, %zu failed\n", report_count(suite, VERDICT_PASSED),
            report_count(suite, VERDICT_FAILED));
}

/* A path may hold any bytes, and a message may be cut inside a character. */
static void write_escaped(const char *text, FILE *out)
{
    write_xml_text(text, strlen(text), out);
}

static void write_attribute(const char *name, const char *value, FILE *out)
{
    fprintf(out, " %s=\"", name);
    write_escaped(value, out);
    fputc('"', out);
}

static void write_citation(const char *name, const struct outcome *outcome, FILE *out)
{
    fprintf(out, " %s=\"", name);
    write_escaped(outcome->source, out);
    fputs(*outcome->clause ? " " : "", out);
    write_escaped(outcome->clause, out);
    fputc('"', out);
}

static void write_case(const struct outcome *outcome, FILE *out)
{
    fputs("    <testcase", out);
    write_citation("classname", outcome, out);
    write_attribute("name", outcome->set->name, out);
    write_attribute("file", outcome->set->file, out);
    fprintf(out, " line=\"%zu\">", outcome->set->line);
    if (outcome->reason) {
        fputs(outcome->verdict == VERDICT_FAILED ? "<failure" : "<skipped", out);
        write_attribute("message", outcome->reason, out);
        fputs("/>", out);
    }
    fputs("</testcase>\n", out);
}

void report_junit(const struct suite *suite, FILE *out)
{
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n", out);
    fprintf(out, "<testsuites name=\"vuicc conform\" tests=\"%zu\" failures=\"%zu\">\n",
            suite->count, report_count(suite, VERDICT_FAILED));
    for (struct group group = {0}; next_clause(suite, &group);) {
        fputs("  <testsuite", out);
        write_citation("name", group.first, out);
        fprintf(out, " tests=\"%td\" failures=\"%zu\" errors=\"0\" skipped=\"%zu\">\n",
                group.end - group.first, group.count[VERDICT_FAILED], group.count[VERDICT_SKIPPED]);
        for (const struct outcome *each = group.first; each < group.end; each++)
            write_case(each, out);
        fputs("  </testsuite>\n", out);
    }
    fputs("</testsuites>\n", out);
}
