#include "inverse/linear/greatest.h"

#include "base/parallel.h"
#include "inverse/patterns.h"

enum { SOURCE_TILE = 128, SAMPLE_TILE = 1024, LEAST_SAMPLES = 2 * MOST_PATTERNS };

/* Noise does not decide a value of this many times its own size, or one of which the clear patterns
 * give this share. */
static const double PLAIN_SIGNAL = 12, MOSTLY_SIGNAL = 0.85;

typedef struct {
    const pial_filter *filter;
    matrix mixed;
    size_t first_sample;
    double *squares; /* the greatest of each source */
    size_t *when;
} map_job;

static pial_status map_tile(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const map_job *job = context;
    size_t components = job->filter->components;
    matrix outputs;
    TRY(matrix_new(&outputs, scratch, count * components, job->mixed.columns));
    filter_output(outputs, job->filter, first, job->mixed);
    for (size_t s = first; s < first + count; s++) {
        matrix own = matrix_rows(outputs, (s - first) * components, components);
        double *squares = own.data, most = 0;
        const double *y = squares + own.stride, *z = components == 3 ? y + own.stride : y;
#pragma omp simd reduction(max : most)
        for (size_t t = 0; t < own.columns; t++) {
            squares[t] =
                squares[t] * squares[t] + (components == 3 ? y[t] * y[t] + z[t] * z[t] : 0);
            most = squares[t] > most ? squares[t] : most;
        }
        if (most > job->squares[s]) {
            job->squares[s] = most;
            job->when[s] = job->first_sample + index_of_greatest(squares, own.columns);
        }
    }
    return PIAL_OK;
}

/* Of the data's part in `space`, or of all if that is empty. */
static pial_status map_window(map_job job, const problem *task, matrix space,
                              const pial_options *options)
{
    size_t sources = task->sources->count, samples = task->data.columns;
    matrix_fill(matrix_view(job.squares, 1, sources), 0);
    for (; job.first_sample < samples; job.first_sample += SAMPLE_TILE) {
        SCRATCH(scratch);
        matrix data, parts;
        TRY(matrix_new(&data, scratch, task->rank,
                       MIN(samples - job.first_sample, (size_t)SAMPLE_TILE)));
        TRY(problem_window(data, task, job.first_sample));
        if (space.rows) {
            TRY(matrix_new(&parts, scratch, space.rows, data.columns));
            matrix_product(parts, space, PLAIN, data, PLAIN);
            matrix_product(data, space, TRANSPOSED, parts, PLAIN);
        }
        TRY(filter_mix(&job.mixed, scratch, job.filter, data));
        TRY(parallel_tiles(map_tile, &job, sources, SOURCE_TILE, NULL, NULL));
        if (samples > SAMPLE_TILE)
            TRY(say_progress(options, "filtering", job.first_sample + data.columns, samples));
    }
    return PIAL_OK;
}

/* The variance that white noise of unit variance gives the weights' noisiest direction. */
static double noise_gain(matrix weights)
{
    vec3 axis;
    return block_main_axis(&axis, block_of_products(weights, weights));
}

/* The clear patterns, if much of the greatest value comes from outside them and is no more than
 * noise reaches once in so many values; else empty. What goes beyond that is a brief event, too
 * short to be a clear pattern of the window. */
static pial_status find_cleaner_space(matrix *out, pool *memory, const pial_estimate *estimate,
                                      const problem *task, const map_job *job)
{
    SCRATCH(scratch);
    size_t top = index_of_greatest(job->squares, task->sources->count);
    signal_patterns signal;
    matrix weights, removed, space, sample;
    *out = (matrix){0};
    TRY(matrix_new(&weights, scratch, task->components, task->rank));
    filter_weights(weights, job->filter, top);
    if (task->data.columns < LEAST_SAMPLES ||
        (task->noise_known &&
         job->squares[top] > PLAIN_SIGNAL * PLAIN_SIGNAL * noise_gain(weights)))
        return PIAL_OK;
    TRY(find_signal_patterns(&signal, scratch, estimate, task));
    TRY(clear_subspace(&space, memory, &signal));
    TRY(matrix_new(&removed, scratch, weights.rows, space.rows));
    TRY(matrix_new(&sample, scratch, task->rank, 1));
    TRY(problem_window(sample, task, job->when[top]));
    double outputs[2][3] = {{0}};
    matrix_apply(outputs[0], weights, PLAIN, sample.data);
    project_out(weights, removed, space);
    matrix_apply(outputs[1], weights, PLAIN, sample.data);
    vec3 whole = (vec3){outputs[0][0], outputs[0][1], outputs[0][2]};
    vec3 other = (vec3){outputs[1][0], outputs[1][1], outputs[1][2]};
    double chance = 2 * log((double)task->gain.rows * (double)task->data.columns) +
                    4 * (double)task->components;
    if (signal.clear.excess > 1 && distance(whole, other) < MOSTLY_SIGNAL * norm(whole) &&
        dot(other, other) < chance * signal.unclear * noise_gain(weights))
        *out = space;
    return PIAL_OK;
}

pial_status map_greatest(pial_estimate *estimate, size_t *when, const problem *task,
                         const pial_options *options)
{
    SCRATCH(scratch);
    map_job job = {.filter = estimate->filter, .squares = estimate->map};
    matrix space;
    job.when = when;
    TRY(map_window(job, task, (matrix){0}, options));
    TRY(find_cleaner_space(&space, scratch, estimate, task, &job));
    if (space.rows) {
        say_note(options,
                 "noise would decide the greatest value in this window, so the map and the peaks "
                 "are those of the %zu pattern%s that stand%s out.",
                 space.rows, plural(space.rows), space.rows == 1 ? "s" : "");
        TRY(map_window(job, task, space, options));
    }
    for (size_t s = 0; s < task->sources->count; s++)
        estimate->map[s] = sqrt(estimate->map[s]);
    return PIAL_OK;
}
