/* Source affine image reconstruction (Zarghami's thesis, chapter 6). The affine transform is the
 * orthonormal basis of each source. The iteration often stops a source or two off, so by default a
 * search among small sets of sources finishes it. */
#include "inverse/focal/merge.h"
#include "inverse/focal/reweighting.h"
#include "inverse/focal/unwhiten.h"
#include "linalg/factor.h"

enum { USUAL_ITERATIONS = 15, SAMPLE_TILE = 4096, MOST_FILTERED = 1 << 19 /* samples */ };
static const double DEAD = 1e-9, SETTLED = 1e-2;
static const double LEAST_NOISE = 1e-10; /* of the data's power, so that clean data can be solved */

static const option option_plain = {
    .name = "plain",
    .type = OPTION_FLAG,
    .help = "the thesis's iteration alone, without the finishing search"};
static const option option_model_error = {
    .name = "model-error",
    .type = OPTION_NUMBER,
    .range = FRACTION,
    .fallback = "0",
    .value = "X",
    .help = "the standard deviation of each sensor's gain, as 0.01 for 1 %"};

typedef struct {
    focal_problem focal;
    reweighting state;
    double samples;
    double variance, model_error;
    matrix noise; /* its covariance, with the model error's */
} saffire;

/* noise = variance I + σ² W diag(U signal Uᵀ) Wᵀ, where U undoes the whitener W: a wrong gain adds
 * noise to its own channel, in proportion to the signal there. */
static pial_status set_noise(saffire *run, matrix signal)
{
    SCRATCH(scratch);
    const problem *task = run->focal.task;
    matrix_fill(run->noise, 0);
    if (run->model_error > 0) {
        matrix back, at_channels, spread;
        TRY(unwhitener_of(&back, task));
        TRY(matrix_new(&at_channels, scratch, back.rows, task->rank));
        TRY(matrix_new(&spread, scratch, back.rows, task->rank));
        matrix_product(at_channels, back, PLAIN, signal, PLAIN);
        matrix_transpose(spread, task->whitener);
        for (size_t c = 0; c < back.rows; c++) {
            double power = vector_dot(row_of(at_channels, c), row_of(back, c), task->rank);
            vector_scale(row_of(spread, c), run->model_error * sqrt(fmax(power, 0)), task->rank);
        }
        matrix_gram(run->noise, spread, TRANSPOSED);
    }
    matrix_add_diagonal(run->noise, run->variance);
    return PIAL_OK;
}

static void set_variance(saffire *run, double variance)
{
    double power = matrix_sum_of_squares(run->focal.patterns) / run->samples;
    run->variance = fmax(variance, LEAST_NOISE * power);
}

static pial_status iterate(bool *converged, saffire *run, size_t most, const pial_options *options)
{
    reweighting *state = &run->state;
    double energy = matrix_sum_of_squares(run->focal.patterns);
    *converged = false;
    TRY(reweighting_match(state));
    for (size_t round = 0; round <= most; round++) {
        reweighting_prune(state, DEAD);
        /* Energy normalisation: the estimate is scaled until its field is as strong as the data. */
        double change = reweighting_update(state, energy / state->field_power / run->samples, 1);
        *converged = round && change < SETTLED;
        if (*converged || round == most)
            break;
        TRY(say_progress(options, "saffire", round, most));
        TRY(reweighting_cover(state));
        TRY(set_noise(run, state->covariance));
        TRY(reweighting_estimate(state, run->noise));
    }
    return reweighting_sort(state);
}

/* The search, in a space where the noise and the model error together are white. */
static pial_status pursue_with_model_error(pursuit **out, pool *memory, saffire *run)
{
    size_t c = run->focal.task->components;
    matrix lower, basis, patterns;
    TRY(matrix_clone(&basis, memory, run->focal.basis->rows));
    TRY(matrix_clone(&patterns, memory, run->focal.patterns));
    TRY(matrix_new(&lower, memory, basis.columns, basis.columns));
    matrix_add_product(lower, 1 / run->samples, patterns, TRANSPOSED, patterns, PLAIN);
    TRY(set_noise(run, lower));
    matrix_copy(lower, run->noise);
    TRY(matrix_cholesky(lower));
    lower_solve_right(lower, TRANSPOSED, basis);
    lower_solve_right(lower, TRANSPOSED, patterns);
    for (size_t row = 0; row < basis.rows; row += c)
        orthonormalize(matrix_rows(basis, row, c), NULL, SILENT_SHARE);
    return pursuit_run(out, memory, basis, c, patterns, run->focal.count);
}

/* Makes the search's sources the living ones, with their least-squares powers. */
static pial_status adopt(saffire *run, const selection *set)
{
    SCRATCH(scratch);
    size_t c = run->focal.task->components;
    selector all = {
        .basis = run->focal.basis->rows, .components = c, .patterns = run->focal.patterns};
    selection_fit fit;
    TRY(selection_solve(&fit, scratch, &all, set));
    lower_solve_right(fit.lower, PLAIN, fit.coefficients);
    run->state.count = set->count;
    for (size_t i = 0; i < set->count; i++) {
        run->state.sources[i] = set->sources[i];
        run->state.powers[i] = matrix_sum_of_squares(matrix_columns(fit.coefficients, i * c, c));
    }
    reweighting_update(&run->state, 1 / run->samples, 1);
    return PIAL_OK;
}

static pial_status find_sources(saffire *run, const pial_options *options)
{
    SCRATCH(scratch);
    const problem *task = run->focal.task;
    bool plain = option_flag(options, &option_plain), converged;
    size_t most = most_iterations(options, USUAL_ITERATIONS);
    double least = option_number(options, &option_least_power);
    reweighting *state = &run->state;
    pursuit *search = NULL;
    if (!plain || !task->noise_known)
        TRY(focal_pursue(&search, scratch, &run->focal));
    set_variance(run, search ? pursuit_noise(search, task->data.columns) : 1);
    TRY(iterate(&converged, run, most, options));
    if (plain && !converged)
        warn_unconverged(options, "saffire", most);
    if (!plain) {
        reweighting_prune(state, least / 100);
        if (run->model_error > 0)
            TRY(pursue_with_model_error(&search, scratch, run));
        TRY(pursuit_restart(search, state->sources, state->count));
        selection set = pursuit_sources(search);
        TRY(merge_split_sources(&set, &run->focal));
        TRY(adopt(run, &set));
        if (run->model_error == 0)
            set_variance(run, fmin(run->variance, pursuit_noise(search, task->data.columns)));
    }
    if (run->focal.count)
        state->count = MIN(state->count, run->focal.count);
    else
        reweighting_prune(state, least);
    return PIAL_OK;
}

static pial_status filter_recording(matrix out, matrix filter, const problem *task)
{
    SCRATCH(scratch);
    matrix tile;
    TRY(matrix_new(&tile, scratch, task->rank, MIN(out.columns, (size_t)SAMPLE_TILE)));
    for (size_t done = 0; done < out.columns; done += tile.columns) {
        matrix some = matrix_columns(tile, 0, MIN(out.columns - done, tile.columns));
        TRY(problem_read(some, task, done));
        matrix_product(matrix_columns(out, done, some.columns), filter, PLAIN, some, PLAIN);
    }
    return PIAL_OK;
}

/* The final filter's output from the time `start`: over the whole recording, unless that is long or
 * cannot be read throughout. */
static pial_status apply_filter(activity *out, double *start, pool *memory, saffire *run,
                                const pial_options *options)
{
    SCRATCH(scratch);
    const problem *task = run->focal.task;
    const reweighting *state = &run->state;
    size_t samples = task->recording ? task->recording->samples : 0;
    matrix filter;
    TRY(reweighting_cover(&run->state));
    TRY(set_noise(run, state->covariance));
    TRY(reweighting_filter(&filter, scratch, &run->state, run->noise));
    if (samples > task->data.columns) {
        pial_status status = PIAL_ERROR_INPUT;
        if (samples <= MOST_FILTERED) {
            TRY(activity_new(out, memory, state->sources, state->count, task->components, samples));
            status = filter_recording(out->moments, filter, task);
        }
        *start = task->recording->start;
        if (status != PIAL_ERROR_INPUT)
            return status;
        say_note(options, "%s: the recording %s, so the waveforms cover the window alone.",
                 name_of(task->recording),
                 samples > MOST_FILTERED ? "is long" : "has samples that are not numbers");
    }
    *start = task->start;
    TRY(activity_new(out, memory, state->sources, state->count, task->components,
                     task->data.columns));
    matrix_product(out->moments, filter, PLAIN, task->data, PLAIN);
    return PIAL_OK;
}

static pial_status solve(pial_estimate **out, const problem *task, const pial_options *options)
{
    SCRATCH(scratch);
    saffire run = {.samples = (double)task->data.columns,
                   .model_error = option_number(options, &option_model_error)};
    activity active;
    double start;
    TRY(focal_start(&run.focal, scratch, task, options));
    TRY(reweighting_start(&run.state, scratch, &run.focal));
    TRY(matrix_new(&run.noise, scratch, task->rank, task->rank));
    TRY(find_sources(&run, options));
    TRY(apply_filter(&active, &start, scratch, &run, options));
    TRY(estimate_of_activity(out, task, active, start));
    warn_of_peaks(*out, task, options);
    return PIAL_OK;
}

const method method_saffire = {
    .name = "saffire",
    .summary = "a few sources from a few samples, even close or correlated ones",
    .options = OPTIONS(&option_count, &option_plain, &option_model_error, &option_least_power,
                       &option_iterations),
    .solve = solve};
