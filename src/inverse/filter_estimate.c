/* Applies a filter to a problem's data, a stretch at a time, so that neither a long recording nor
 * its estimate need fit in memory. */
#include "base/parallel.h"
#include "inverse/linear/greatest.h"

enum { SOURCE_TILE = 128, SAMPLE_TILE = 1024 };

typedef struct {
    const pial_filter *filter;
    const problem *task;
    bool single_trials;
    double level; /* a multiple of the noise grows with the root of the trial count */
    matrix mixed; /* of all the data, where they are in memory */
} applied_filter;

/* Turns the outputs of some sources into their values: signed if fixed, else the magnitude. */
static void pool_components(matrix out, matrix outputs, double level)
{
    for (size_t s = 0; s < out.rows; s++) {
        double *to = row_of(out, s);
        if (outputs.rows == out.rows) {
            const double *from = row_of(outputs, s);
#pragma omp simd
            for (size_t t = 0; t < out.columns; t++)
                to[t] = level * from[t];
            continue;
        }
        const double *x = row_of(outputs, 3 * s), *y = x + outputs.stride, *z = y + outputs.stride;
#pragma omp simd
        for (size_t t = 0; t < out.columns; t++)
            to[t] = level * sqrt(x[t] * x[t] + y[t] * y[t] + z[t] * z[t]);
    }
}

typedef struct {
    const applied_filter *state;
    matrix out, mixed;
    size_t first_source;
} value_job;

static pial_status value_tile(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const value_job *job = context;
    const pial_filter *filter = job->state->filter;
    matrix outputs;
    TRY(matrix_new(&outputs, scratch, count * filter->components, job->out.columns));
    filter_output(outputs, filter, job->first_source + first, job->mixed);
    pool_components(matrix_rows(job->out, first, count), outputs, job->state->level);
    return PIAL_OK;
}

/* Some samples of an epoch, or with NO_INDEX of the problem's data, mixed. */
static pial_status mixed_stretch(matrix *out, pool *memory, const applied_filter *state,
                                 size_t epoch, span part)
{
    const problem *task = state->task;
    matrix data;
    if (state->mixed.rows && epoch == NO_INDEX) {
        *out = matrix_columns(state->mixed, part.first, part.count);
        return PIAL_OK;
    }
    TRY(matrix_new(&data, memory, task->rank, part.count));
    TRY(epoch == NO_INDEX ? problem_window(data, task, part.first)
                          : problem_read_epoch(data, task, epoch, task->window.first + part.first));
    return filter_mix(out, memory, state->filter, data);
}

static pial_status read_values(matrix out, const pial_estimate *estimate, size_t epoch,
                               size_t first_source, size_t first_sample)
{
    const applied_filter *state = estimate->state;
    for (size_t done = 0; done < out.columns; done += SAMPLE_TILE) {
        SCRATCH(scratch);
        span part = {first_sample + done, MIN(out.columns - done, (size_t)SAMPLE_TILE)};
        value_job job = {.state = state,
                         .out = matrix_columns(out, done, part.count),
                         .first_source = first_source};
        TRY(mixed_stretch(&job.mixed, scratch, state, state->single_trials ? epoch : NO_INDEX,
                          part));
        TRY(parallel_tiles(value_tile, &job, out.rows, SOURCE_TILE, NULL, NULL));
    }
    return PIAL_OK;
}

static double level_of(const pial_filter *filter, double trials)
{
    return *filter->unit ? 1 : sqrt(trials / (double)filter->trials);
}

static pial_status start_estimate(pial_estimate **out, const pial_filter *filter,
                                  const problem *task, const pial_options *options)
{
    OWNED pial_estimate *estimate = NULL;
    applied_filter *state;
    TRY(estimate_new(&estimate, task->sources, task->data.columns, task->start, task->rate));
    SHARE(estimate, filter, filter);
    TRY(pool_hold(MEMORY(estimate), task));
    ALLOCATE(MEMORY(estimate), estimate->map, task->sources->count);
    ALLOCATE(MEMORY(estimate), state, 1);
    *state = (applied_filter){.filter = filter, .task = task};
    state->single_trials = option_flag(options, &option_single_trials);
    if (state->single_trials && (!task->recording || task->recording->layout != LAYOUT_EPOCHS))
        return REFUSE("--single-trials needs a file of epochs.\n`pial prepare` cuts them.");
    estimate->epochs = state->single_trials ? task->segment_count : 1;
    state->level = level_of(filter, (double)task->trials / (double)estimate->epochs);
    if (task->data.data)
        TRY(filter_mix(&state->mixed, MEMORY(estimate), filter, task->data));
    estimate->state = state;
    estimate->read = read_values;
    estimate->unit = filter->unit;
    if (!isnan(filter->snr))
        summary_number(estimate->details, "snr", filter->snr);
    *out = retain(estimate);
    return PIAL_OK;
}

static pial_status trace_peaks(pial_estimate *estimate)
{
    SCRATCH(scratch);
    const applied_filter *state = estimate->state;
    const pial_filter *filter = state->filter;
    size_t components = filter->components;
    matrix all, mixed;
    TRY(matrix_new(&all, scratch, estimate->peak_count * components, estimate->samples));
    for (size_t first = 0; first < estimate->samples; first += SAMPLE_TILE) {
        SCRATCH(stretch);
        TRY(mixed_stretch(&mixed, stretch, state, NO_INDEX,
                          (span){first, MIN(estimate->samples - first, (size_t)SAMPLE_TILE)}));
        for (size_t i = 0; i < estimate->peak_count; i++)
            filter_output(
                matrix_columns(matrix_rows(all, i * components, components), first, mixed.columns),
                filter, estimate->peaks[i].dipole.source, mixed);
    }
    for (size_t i = 0; i < estimate->peak_count; i++) {
        peak *one = &estimate->peaks[i];
        matrix moments = matrix_rows(all, i * components, components);
        if (filter->to_moment)
            block_apply(moments, &filter->to_moment[one->dipole.source]);
        peak_set_moments(one, estimate, moments);
    }
    return PIAL_OK;
}

static pial_status find_greatest(pial_estimate *estimate, const problem *task,
                                 const pial_options *options)
{
    SCRATCH(scratch);
    size_t *when;
    ALLOCATE(scratch, when, task->sources->count);
    TRY(map_greatest(estimate, when, task, options));
    vector_scale(estimate->map, level_of(estimate->filter, (double)task->trials),
                 task->sources->count);
    estimate->map_unit = estimate->unit;
    TRY(add_map_peaks(estimate, &task->neighbors, AMPLITUDE_SHARE, options));
    TRY(trace_peaks(estimate));
    for (size_t i = 0; i < estimate->peak_count; i++) {
        peak *one = &estimate->peaks[i];
        one->dipole.time = estimate_time(estimate, when[one->dipole.source]);
        one->dipole.moment = one->waveform[when[one->dipole.source]];
    }
    return PIAL_OK;
}

pial_status filter_solve(pial_estimate **out, const pial_filter *filter, const problem *task,
                         const pial_options *options)
{
    OWNED pial_estimate *estimate = NULL;
    TRY(start_estimate(&estimate, filter, task, options));
    if (filter->map) {
        vector_add(estimate->map, 1, filter->map, task->sources->count);
        TRY(add_map_peaks(estimate, &task->neighbors, POWER_SHARE, options));
        TRY(trace_peaks(estimate));
    } else {
        TRY(find_greatest(estimate, task, options));
    }
    *out = retain(estimate);
    return PIAL_OK;
}
