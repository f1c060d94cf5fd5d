#include "base/order.h"

#include <math.h>
#include <stdlib.h>

static int compare_rising(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static void insert_each(double *values, size_t count)
{
    for (size_t i = 1, k; i < count; i++) {
        double value = values[i];
        for (k = i; k && value < values[k - 1]; k--)
            values[k] = values[k - 1];
        values[k] = value;
    }
}

/* Moves the values below the pivot to the front, without a branch, and counts them. */
static size_t partition(double *values, size_t count, double pivot)
{
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        double value = values[i];
        values[i] = values[below];
        values[below] = value;
        below += value < pivot;
    }
    return below;
}

/* Quicksort: several times as fast as qsort(), which takes over where the splits are poor. */
static void sort_within(double *values, size_t count, int splits)
{
    enum { FEW = 16 };
    for (; count > FEW && splits; splits--) {
        double samples[] = {values[count / 4], values[count / 2], values[count - count / 4]};
        insert_each(samples, COUNT_OF(samples));
        size_t below = partition(values, count, samples[1]);
        if (below)
            sort_within(values, below, splits - 1);
        else /* the pivot is the least, and its equals are done */
            below = partition(values, count, nextafter(samples[1], INFINITY));
        values += below;
        count -= below;
    }
    if (count > FEW)
        qsort(values, count, sizeof *values, compare_rising);
    else
        insert_each(values, count);
}

void sort_rising(double *values, size_t count)
{
    sort_within(values, count, 48);
}

double quantile(double *values, size_t count, double share)
{
    if (!count)
        return NAN;
    sort_rising(values, count);
    double place = share * (double)(count - 1);
    size_t below = (size_t)place;
    double part = place - (double)below;
    return part > 0 ? values[below] * (1 - part) + values[below + 1] * part : values[below];
}

typedef struct {
    double value;
    size_t index;
} ranked;

static int compare_falling(const void *a, const void *b)
{
    const ranked *x = a, *y = b;
    int by_value = compare_rising(&y->value, &x->value);
    return by_value ? by_value : (x->index > y->index) - (x->index < y->index);
}

pial_status order_falling(size_t *order, const double *values, size_t count)
{
    SCRATCH(scratch);
    ranked *all;
    ALLOCATE(scratch, all, count);
    for (size_t i = 0; i < count; i++)
        all[i] = (ranked){values[i], i};
    qsort(all, count, sizeof *all, compare_falling);
    for (size_t i = 0; i < count; i++)
        order[i] = all[i].index;
    return PIAL_OK;
}
