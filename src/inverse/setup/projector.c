/* The patterns that are removed from data, lead field and noise alike. A reference is one of them:
 * whichever electrode it was, it only added the same number to every potential. */
#include "inverse/setup/setup.h"
#include "linalg/factor.h"

enum { AVERAGE_REFERENCE = 10 };

/* A pattern counts as new if its singular value is above this share of the greatest. */
static const double NEW_PATTERN = 0.01;

typedef struct {
    pool *memory;
    double **rows;
    size_t count;
} patterns;

static pial_status add_pattern(double **out, patterns *list, size_t channels)
{
    ALLOCATE(list->memory, *out, channels);
    APPEND(list->memory, list->rows, list->count, *out);
    return PIAL_OK;
}

static pial_status add_projectors(patterns *list, const pial_sensors *from,
                                  const pial_sensors *used, const pial_options *options)
{
    for (size_t p = 0; p < from->projector_count; p++) {
        const projector *one = &from->projectors[p];
        if (one->kind == AVERAGE_REFERENCE && !one->applied &&
            option_given(options, &option_reference))
            continue;
        bool unwanted_by_pairs = one->kind == AVERAGE_REFERENCE && !one->applied;
        size_t *places;
        ALLOCATE(list->memory, places, one->vectors.columns);
        TRY(sensors_find(places, one->names, one->vectors.columns, used));
        for (size_t v = 0; v < one->vectors.rows; v++) {
            double *pattern;
            TRY(add_pattern(&pattern, list, used->count));
            for (size_t k = 0; k < one->vectors.columns; k++)
                if (places[k] != NO_INDEX &&
                    !(unwanted_by_pairs && used->channels[places[k]].bipolar))
                    pattern[places[k]] = AT(one->vectors, v, k);
        }
    }
    return PIAL_OK;
}

/* The average is taken within each kind, which holds even if each had its own amplifier.
 * Channels of unknown kind are taken as potentials: that is never wrong, and costs one dimension.
 * A bipolar channel has no reference.
 */
static pial_status add_reference(patterns *list, const setup *steps, const pial_sensors *sensors,
                                 const pial_options *options)
{
    double *of_kind[KIND_COUNT] = {0};
    if (option_is(options, &option_reference, "none"))
        return PIAL_OK;
    for (size_t c = 0; c < sensors->count; c++) {
        const channel *one = &sensors->channels[c];
        if (kind_is_meg(one->kind) || one->bipolar || one->unit == UNIT_TESLA ||
            one->unit == UNIT_TESLA_PER_METRE)
            continue;
        channel_kind kind = steps->reference == NO_INDEX ? one->kind : KIND_UNKNOWN;
        if (!of_kind[kind])
            TRY(add_pattern(&of_kind[kind], list, sensors->count));
        of_kind[kind][c] = 1;
    }
    return PIAL_OK;
}

/* MEG, scalp and intracranial channels, joined where a pattern spans them. */
static void find_groups(int *groups, const pial_sensors *sensors, matrix all)
{
    for (size_t c = 0; c < sensors->count; c++) {
        channel_kind kind = sensors->channels[c].kind;
        groups[c] = kind_is_meg(kind) ? KIND_MAG : kind == KIND_SEEG ? KIND_ECOG : (int)kind;
    }
    for (size_t v = 0; v < all.rows; v++)
        for (size_t c = 0, first = NO_INDEX; c < all.columns; c++) {
            if (AT(all, v, c) == 0)
                continue;
            first = MIN(first, c);
            int joined = groups[c];
            for (size_t k = 0; joined != groups[first] && k < all.columns; k++)
                groups[k] = groups[k] == joined ? groups[first] : groups[k];
        }
}

pial_status find_projector(setup *steps, const problem *task, const pial_options *options)
{
    SCRATCH(scratch);
    size_t channels = task->sensors->count, kept = 0;
    patterns list = {.memory = scratch};
    TRY(add_projectors(&list, task->recording ? task->recording->sensors : task->leadfield->sensors,
                       task->sensors, options));
    if (steps->noise)
        TRY(add_projectors(&list, steps->noise->sensors, task->sensors, options));
    TRY(add_reference(&list, steps, task->sensors, options));
    matrix all, u, vt;
    double *values;
    TRY(matrix_new(&all, scratch, list.count, channels));
    for (size_t v = 0; v < list.count; v++) {
        double length = vector_norm(list.rows[v], channels);
        if (!isfinite(length))
            return REFUSE("a projector holds values that are not numbers.\nCompute it again.");
        vector_add(row_of(all, v), length > 0 ? 1 / length : 0, list.rows[v], channels);
    }
    ALLOCATE(steps->memory, steps->groups, channels);
    find_groups(steps->groups, task->sensors, all);
    TRY(matrix_svd(&values, &u, &vt, scratch, all));
    while (kept < vt.rows && values[kept] > NEW_PATTERN * values[0])
        kept++;
    return matrix_clone(&steps->patterns, steps->memory, matrix_rows(vt, 0, kept));
}
