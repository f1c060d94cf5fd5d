/* The minimum-current estimate (Uutela et al. 1999): at each sample by itself, the currents of
 * least total size that explain the data, with every source's gain of unit length. */
#include "base/parallel.h"
#include "inverse/focal/penalty.h"
#include "inverse/peaks.h"

enum { USUAL_ROUNDS = 200, SAMPLE_TILE = 24 };
static const double LEAST_ALPHA = 10;

typedef struct {
    mixed_norm setting;
    matrix data;
    mixed_norm_solution *solutions; /* one for each sample */
    pool *pools;                    /* one for each tile */
} sample_job;

static pial_status solve_samples(void *context, size_t first, size_t count)
{
    const sample_job *job = context;
    return mixed_norm_solve(job->solutions + first, &job->pools[first / SAMPLE_TILE], &job->setting,
                            matrix_columns(job->data, first, count), count);
}

/* The sources that are active at any sample, with their moments at all. */
static pial_status join_samples(activity *out, pool *memory, const problem *task,
                                const mixed_norm_solution *solutions)
{
    SCRATCH(scratch);
    size_t c = task->components, samples = task->data.columns, *sources = NULL, count = 0;
    size_t *numbers; /* of each source among the active, from 1 */
    ALLOCATE(scratch, numbers, task->sources->count);
    for (size_t t = 0; t < samples; t++)
        for (size_t i = 0; i < solutions[t].active.count; i++) {
            size_t source = solutions[t].active.sources[i];
            if (!numbers[source]) {
                APPEND(scratch, sources, count, source);
                numbers[source] = count;
            }
        }
    TRY(problem_check_memory(task, (double)(count * (3 * c + 1))));
    TRY(activity_new(out, memory, sources, count, c, samples));
    for (size_t t = 0; t < samples; t++) {
        activity now = solutions[t].active;
        for (size_t row = 0; row < now.moments.rows; row++)
            AT(out->moments, (numbers[now.sources[row / c]] - 1) * c + row % c, t) =
                AT(now.moments, row, 0);
    }
    return PIAL_OK;
}

static pial_status find_currents(activity *out, pool *memory, const problem *task,
                                 const mixed_norm *setting, const block *factors,
                                 const pial_options *options)
{
    SCRATCH(scratch);
    size_t samples = task->data.columns;
    sample_job job = {.setting = *setting, .data = task->data};
    bool converged = true;
    ALLOCATE(scratch, job.solutions, samples);
    TRY(pools_new(&job.pools, scratch, samples / SAMPLE_TILE + 1));
    TRY(parallel_tiles(solve_samples, &job, samples, SAMPLE_TILE, "mce", options));
    for (size_t t = 0; t < samples; t++) {
        converged &= job.solutions[t].converged;
        TRY(restore_moments(job.solutions[t].active, task, matrix_columns(task->data, t, 1),
                            factors, options));
    }
    if (!converged)
        warn_unconverged(options, "mce", setting->most_rounds);
    return join_samples(out, memory, task, job.solutions);
}

static pial_status solve(pial_estimate **out, const problem *task, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_estimate *estimate = NULL;
    focal_problem focal;
    const weighted_gain *gain;
    activity active;
    double alpha, least = option_number(options, &option_least_power);
    TRY(check_samples(task, "mce"));
    TRY(focal_start(&focal, scratch, task, options));
    TRY(weighted_gain_of(&gain, task, 1));
    mixed_norm setting = {gain->rows, task->components,
                          .most_rounds = most_iterations(options, USUAL_ROUNDS)};
    TRY(choose_penalty(&alpha, &setting, &focal, task->data, task->data.columns, LEAST_ALPHA,
                       options));
    TRY(find_currents(&active, scratch, task, &setting, gain->factors, options));
    TRY(estimate_of_activity(&estimate, task, active, task->start));
    summary_number(estimate->details, "alpha_percent", alpha);
    thin_peaks(estimate, options);
    while (!focal.count && estimate->peak_count > 1 &&
           estimate->peaks[estimate->peak_count - 1].value < least * estimate->peaks[0].value)
        estimate->peak_count--;
    warn_of_peaks(estimate, task, options);
    *out = retain(estimate);
    return PIAL_OK;
}

const method method_mce = {.name = "mce",
                           .summary = "the least total current that explains each sample",
                           .options =
                               OPTIONS(&option_count, &option_separation, &option_alpha,
                                       &option_least_power, &option_no_debias, &option_iterations),
                           .solve = solve};
