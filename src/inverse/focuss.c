/* FOCUSS (Gorodnitsky and Rao 1997), regularised and for several samples (Cotter et al. 2005). It
 * descends on ½ ‖R‖² + λ Σ ‖Xᵢ‖^p / p, with each source's gain orthonormal. */
#include "inverse/focal/penalty.h"
#include "inverse/focal/reweighting.h"
#include "inverse/peaks.h"

enum { USUAL_ITERATIONS = 1000 };
static const double LEAST_ALPHA = 1, DEAD = 1e-7, GATHERED = 0.03, SETTLED = 1e-4;

static const option option_exponent = {
    .name = "exponent",
    .type = OPTION_NUMBER,
    .range = FRACTION,
    .fallback = "0.8",
    .value = "P",
    .help = "the power of the amplitudes in the penalty: lower is sparser, higher is steadier"};

/* A lone source with the signal b settles where b = x + λ x^(p − 1), if there is such an x. This is
 * the λ at which that takes a signal of `threshold`. */
static double lambda_for(double threshold, double p)
{
    return pow(threshold, 2 - p) * pow(1 - p, 1 - p) / pow(2 - p, 2 - p);
}

/* How many sources share the estimate. */
static double sharers(const reweighting *state)
{
    double sum = 0, squares = 0;
    for (size_t i = 0; i < state->count; i++) {
        sum += sqrt(state->powers[i]);
        squares += state->powers[i];
    }
    return squares > 0 ? sum * sum / squares : 1;
}

/* A current that n sources share has n^(1 − p) times the penalty, and would die before it gathers.
 * So λ is lower by that factor until the estimate has taken shape. */
static pial_status iterate(reweighting *state, matrix noise, double threshold,
                           const pial_options *options)
{
    double p = option_number(options, &option_exponent), sharing = 1;
    size_t most = most_iterations(options, USUAL_ITERATIONS);
    bool gathering = true;
    /* The first estimate is the minimum norm, from a prior that shares out the data's size. */
    for (size_t i = 0; i < state->count; i++)
        state->priors[i] =
            pow(matrix_sum_of_squares(state->focal->patterns), 1 - p / 2) / (double)state->count;
    for (size_t round = 0; round < most; round++) {
        TRY(say_progress(options, "focuss", round, most));
        matrix_fill(noise, 0);
        matrix_add_diagonal(noise, lambda_for(threshold, p) * pow(sharing, p - 1));
        TRY(reweighting_cover(state));
        TRY(reweighting_estimate(state, noise));
        reweighting_prune(state, DEAD);
        if (state->field_power < DEAD * threshold * threshold)
            state->count = 0;
        double change = reweighting_update(state, 1, 1 - p / 2);
        if (!gathering && change < SETTLED)
            return PIAL_OK;
        gathering &= change > GATHERED;
        sharing = gathering ? sharers(state) : 1;
    }
    warn_unconverged(options, "focuss", most);
    return PIAL_OK;
}

static pial_status solve(pial_estimate **out, const problem *task, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_estimate *estimate = NULL;
    focal_problem focal;
    reweighting state;
    activity active;
    matrix data, noise, filter;
    double alpha;
    TRY(focal_start(&focal, scratch, task, options));
    TRY(compress_data(&data, scratch, task));
    mixed_norm setting = {.gain = focal.basis->rows, .components = task->components};
    TRY(choose_penalty(&alpha, &setting, &focal, data, 1, LEAST_ALPHA, options));
    TRY(reweighting_start(&state, scratch, &focal));
    TRY(matrix_new(&noise, scratch, task->rank, task->rank));
    if (alpha == 100)
        state.count = 0;
    TRY(iterate(&state, noise, setting.penalty, options));
    reweighting_prune(&state, focal.count ? 0 : option_number(options, &option_least_power));
    TRY(reweighting_filter(&filter, scratch, &state, noise));
    TRY(activity_new(&active, scratch, state.sources, state.count, task->components,
                     task->data.columns));
    matrix_product(active.moments, filter, PLAIN, task->data, PLAIN);
    TRY(restore_moments(active, task, task->data, NULL, options));
    TRY(estimate_of_activity(&estimate, task, active, task->start));
    summary_number(estimate->details, "alpha_percent", alpha);
    if (focal.count)
        thin_peaks(estimate, options);
    warn_of_peaks(estimate, task, options);
    *out = retain(estimate);
    return PIAL_OK;
}

const method method_focuss = {
    .name = "focuss",
    .summary = "a minimum norm that is reweighted until a few sources remain",
    .options = OPTIONS(&option_count, &option_separation, &option_alpha, &option_exponent,
                       &option_least_power, &option_no_debias, &option_iterations),
    .solve = solve};
