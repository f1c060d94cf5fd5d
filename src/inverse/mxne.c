/* The mixed-norm estimate (Gramfort et al. 2012), and its reweighted form (Strohmeier et al. 2016).
 */
#include "inverse/focal/penalty.h"
#include "inverse/peaks.h"

enum { USUAL_ROUNDS = 200, USUAL_REWEIGHTINGS = 10 };
static const double LEAST_ALPHA = 10;

static const option option_reweight = {.name = "reweight",
                                       .type = OPTION_INTEGER,
                                       .range = NOT_NEGATIVE,

                                       .value = "N",
                                       .help = "solve N more times, each with a greater penalty on "
                                               "the weak sources (default: 10, or 0 with --alpha)"};

/* One step toward the least of ½ ‖R‖² + 2λ Σ √(xᵢ ‖Xᵢ‖), among the active sources. With
 * xᵢ = 4λ / 27‖Gᵢ‖², a lone source needs the same signal to stay as under the convex penalty. */
static pial_status reweight(mixed_norm_solution *solution, pool *memory, const mixed_norm *setting,
                            matrix data)
{
    SCRATCH(scratch);
    size_t c = setting->components;
    activity before = solution->active, *after = &solution->active;
    mixed_norm narrow = *setting;
    double *weights;
    ALLOCATE(scratch, weights, before.count);
    TRY(rows_of_sources(&narrow.gain, scratch, setting->gain, c, before.sources, before.count));
    for (size_t i = 0; i < before.count; i++) {
        matrix gain = matrix_rows(narrow.gain, i * c, c);
        double size = sqrt(matrix_sum_of_squares(matrix_rows(before.moments, i * c, c)));
        weights[i] = sqrt(27 * size * matrix_sum_of_squares(gain) / (4 * setting->penalty));
        matrix_scale(gain, weights[i]);
    }
    bool converged = solution->converged;
    TRY(mixed_norm_solve(solution, memory, &narrow, data, 1));
    solution->converged &= converged;
    for (size_t i = 0; i < after->count; i++) {
        matrix_scale(matrix_rows(after->moments, i * c, c), weights[after->sources[i]]);
        after->sources[i] = before.sources[after->sources[i]];
    }
    return PIAL_OK;
}

/* At the solution X = K Y for one filter K, so moments found for the principal
 * components P become those of the samples through P⁺ Y. */
static pial_status moments_at_samples(activity *active, pool *memory, const focal_problem *focal)
{
    SCRATCH(scratch);
    matrix courses, moments, patterns = focal->patterns;
    TRY(matrix_new(&courses, scratch, patterns.rows, focal->task->data.columns));
    TRY(matrix_new(&moments, memory, active->moments.rows, courses.columns));
    matrix_product(courses, patterns, PLAIN, focal->task->data, PLAIN);
    double least = 1e-12 * matrix_sum_of_squares(patterns);
    for (size_t k = 0; k < patterns.rows; k++) {
        double power = matrix_sum_of_squares(matrix_rows(patterns, k, 1));
        matrix_scale(matrix_rows(courses, k, 1), power > least ? 1 / power : 0);
    }
    matrix_product(moments, active->moments, PLAIN, courses, PLAIN);
    active->moments = moments;
    return PIAL_OK;
}

/* With --alpha the defaults are MNE-Python's. Without it they are what localises best: full depth
 * weighting, and reweighting, without which a source is split among its neighbours. */
static bool is_chosen(const pial_options *options, const option *which)
{
    return option_given(options, which) || option_given(options, &option_alpha);
}

static pial_status solve(pial_estimate **out, const problem *task, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_estimate *estimate = NULL;
    focal_problem focal;
    const weighted_gain *gain;
    matrix data;
    mixed_norm_solution solution;
    double alpha,
        depth = is_chosen(options, &option_depth) ? option_number(options, &option_depth) : 1;
    size_t reweightings = is_chosen(options, &option_reweight)
                              ? option_integer(options, &option_reweight)
                              : USUAL_REWEIGHTINGS;
    TRY(focal_start(&focal, scratch, task, options));
    TRY(weighted_gain_of(&gain, task, depth));
    TRY(matrix_new(&data, scratch, task->rank, focal.patterns.rows));
    matrix_transpose(data, focal.patterns);
    mixed_norm setting = {gain->rows, task->components,
                          .most_rounds = most_iterations(options, USUAL_ROUNDS)};
    TRY(choose_penalty(&alpha, &setting, &focal, data, 1, LEAST_ALPHA, options));
    TRY(mixed_norm_solve(&solution, scratch, &setting, data, 1));
    double objective = 2 * solution.objective / matrix_sum_of_squares(data);
    for (size_t k = 0; k < reweightings && solution.active.count; k++)
        TRY(reweight(&solution, scratch, &setting, data));
    if (!solution.converged)
        warn_unconverged(options, "mxne", setting.most_rounds);
    TRY(moments_at_samples(&solution.active, scratch, &focal));
    TRY(restore_moments(solution.active, task, task->data, gain->factors, options));
    TRY(estimate_of_activity(&estimate, task, solution.active, task->start));
    summary_number(estimate->details, "alpha_percent", alpha);
    summary_number(estimate->details, "objective", objective);
    summary_number(estimate->details, "depth", depth);
    summary_count(estimate->details, "reweightings", reweightings);
    if (focal.count)
        thin_peaks(estimate, options);
    warn_of_peaks(estimate, task, options);
    *out = retain(estimate);
    return PIAL_OK;
}

const method method_mxne = {
    .name = "mxne",
    .summary = "a few sources that are active throughout the window, by a mixed norm",
    .options = OPTIONS(&option_count, &option_separation, &option_alpha, &option_depth,
                       &option_reweight, &option_no_debias, &option_iterations),
    .solve = solve};
