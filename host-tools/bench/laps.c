#include "bench/laps.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

enum {
    LAPS_PER_ROUND_MIN = 3,
    LAPS_PER_ROUND_MAX = 50000,
};

static const double round_seconds = 0.2;

struct laps {
    double round_end, lap_began;
    size_t in_round; /* with the warm-up */
    size_t count;
    double values[ROUNDS_MAX * LAPS_PER_ROUND_MAX];
};

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

struct laps *laps_new(struct error *error)
{
    void *memory = mmap(NULL, sizeof(struct laps), PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory != MAP_FAILED)
        return memory;
    error_no_memory(error);
    return NULL;
}

void laps_free(struct laps *laps)
{
    if (laps)
        munmap(laps, sizeof *laps);
}

void laps_begin_round(struct laps *laps)
{
    laps->in_round = 0;
}

bool laps_wanted(const struct laps *laps)
{
    return laps->in_round < LAPS_PER_ROUND_MIN ||
           (laps->in_round < LAPS_PER_ROUND_MAX && laps->lap_began < laps->round_end);
}

void lap_start(struct laps *laps)
{
    laps->lap_began = now();
}

void lap_end(struct laps *laps, unsigned operations)
{
    const double end = now();
    if (laps->in_round++ == 0)
        laps->round_end = end + round_seconds;
    else
        laps_record(laps, (end - laps->lap_began) / operations);
}

void laps_record(struct laps *laps, double value)
{
    laps->values[laps->count++] = value;
}

static int compare_values(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

struct summary laps_summarise(struct laps *laps)
{
    const size_t count = laps->count;
    if (count == 0)
        return (struct summary){0};
    qsort(laps->values, count, sizeof *laps->values, compare_values);
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += laps->values[i];
    return (struct summary){.count = count,
                            .median = laps->values[count / 2],
                            .p99 = laps->values[count * 99 / 100],
                            .mean = sum / (double)count};
}
