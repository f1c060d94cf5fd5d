/* The noise covariance C of the data, and from it the whitener chol(U C Uᵀ)⁻¹ U, where the rows of
 * U span the signals' subspace. */
#include "base/one_thread.h"
#include "inverse/setup/setup.h"
#include "linalg/factor.h"

enum {
    STRIP = 80,
    LEAST_BASELINE = 2 * FOLDS,
    FEW_PER_DIMENSION = 5, /* samples, below which a covariance is rough */
};

typedef struct {
    problem *task;
    const setup *steps;
    const pial_options *options;
    matrix subspace;
    int threads; /* that share the strips of a product; the bits do not depend on how many */
} whitening;

/* out = basis covariance basisᵀ, without the covariance between groups. */
static pial_status seen_in(matrix *out, pool *memory, matrix basis, matrix covariance,
                           const whitening *work)
{
    SCRATCH(scratch);
    const int *groups = work->steps->groups;
    matrix blocks, half;
    TRY(matrix_clone(&blocks, scratch, covariance));
    for (size_t i = 0; i < blocks.rows; i++)
        for (size_t j = 0; j < blocks.columns; j++)
            AT(blocks, i, j) *= groups[i] == groups[j];
    TRY(matrix_new(&half, scratch, basis.rows, basis.columns));
    TRY(matrix_new(out, memory, basis.rows, basis.rows));
#pragma omp parallel for schedule(dynamic) num_threads(work->threads) if (basis.rows > STRIP)
    for (size_t first = 0; first < basis.rows; first += STRIP) {
        size_t count = MIN(basis.rows - first, (size_t)STRIP);
        matrix some = matrix_rows(half, first, count);
        matrix_product(some, matrix_rows(basis, first, count), PLAIN, blocks, PLAIN);
        matrix_product(matrix_rows(*out, first, count), some, PLAIN, basis, TRANSPOSED);
    }
    return PIAL_OK;
}

static pial_status whitener_of(matrix *out, pool *memory, const whitening *work, matrix covariance)
{
    SCRATCH(scratch);
    matrix inner;
    TRY(seen_in(&inner, scratch, work->subspace, covariance, work));
    if (matrix_cholesky(inner) != PIAL_OK)
        return REFUSE(
            "the noise covariance is singular.\nAdd --regularize 0.1, or give its --rank.");
    TRY(matrix_clone(out, memory, work->subspace));
#pragma omp parallel for schedule(dynamic) num_threads(work->threads) if (out->columns > STRIP)
    for (size_t first = 0; first < out->columns; first += STRIP)
        lower_solve_left(inner, PLAIN,
                         matrix_columns(*out, first, MIN(out->columns - first, (size_t)STRIP)));
    return PIAL_OK;
}

/* A diagonal of each kind's mean variance in the subspace, as in MNE-Python's regularize(). */
static pial_status white_like(matrix *out, pool *memory, const whitening *work, matrix covariance)
{
    SCRATCH(scratch);
    size_t channels = covariance.rows;
    matrix onto, projected;
    double *variances, *shares;
    ALLOCATE(scratch, variances, channels);
    ALLOCATE(scratch, shares, channels);
    TRY(matrix_new(&onto, scratch, channels, channels));
    matrix_gram(onto, work->subspace, TRANSPOSED);
    TRY(seen_in(&projected, scratch, onto, covariance, work));
    kind_variances(variances, projected, work->task->sensors);
    kind_variances(shares, onto, work->task->sensors);
    TRY(matrix_new(out, memory, channels, channels));
    for (size_t c = 0; c < channels; c++)
        AT(*out, c, c) = shares[c] > 1e-9 ? variances[c] / shares[c] : 0;
    return PIAL_OK;
}

static pial_status regularize(matrix covariance, const whitening *work)
{
    SCRATCH(scratch);
    double share = option_number(work->options, &option_regularize);
    matrix white;
    if (!(share > 0))
        return PIAL_OK;
    TRY(white_like(&white, scratch, work, covariance));
    vector_add(covariance.data, share, white.data, white.rows * white.columns);
    return PIAL_OK;
}

static pial_status check_sample_count(const whitening *work, double samples, const char *name)
{
    size_t most = 0;
    double ranks[KIND_COUNT] = {0};
    for (size_t r = 0; r < work->subspace.rows; r++)
        for (size_t c = 0; c < work->subspace.columns; c++)
            ranks[work->steps->groups[c]] += AT(work->subspace, r, c) * AT(work->subspace, r, c);
    for (int group = 0; group < KIND_COUNT; group++)
        most = MAX(most, (size_t)round(ranks[group]));
    if (option_number(work->options, &option_regularize) > 0 || samples <= 0)
        return PIAL_OK;
    if (samples < (double)most)
        return REFUSE("%s: %.0f samples are too few for the covariance of %zu channels.\nEstimate "
                      "it from more, or add --regularize 0.1.",
                      name, samples, most);
    if (samples < (double)(FEW_PER_DIMENSION * most))
        say_warning(work->options,
                    "%s: %.0f samples are few for the covariance of %zu channels; --regularize 0.1 "
                    "steadies it.",
                    name, samples, most);
    return PIAL_OK;
}

/* Whether the recording has the independent samples to show a cleaning that its noise lacks. */
static bool can_show_rank(const problem *task)
{
    const pial_recording *recording = task->recording;
    if (!recording)
        return false;
    double share = recording->lowpass > 0 ? fmin(2 * recording->lowpass / recording->rate, 1) : 1;
    return 2 * share * (double)recording->samples * (double)task->segment_count >
           (double)task->sensors->count;
}

static pial_status given_noise(matrix *out, whitening *work)
{
    SCRATCH(scratch);
    const setup *steps = work->steps;
    const pial_covariance *noise = steps->noise;
    rank_evidence signals = {0};
    if (can_show_rank(work->task))
        TRY(evidence_of_window(&signals, scratch, work->task));
    TRY_AT(noise->base.path, covariance_of_channels(out, steps->memory, noise, steps->noise_rows,
                                                    work->task->sensors));
    /* Files count 0 or 1 degrees of freedom where they do not know. */
    double samples =
        noise->diagonal || noise->degrees_of_freedom <= 1 ? 0 : noise->degrees_of_freedom;
    TRY(find_subspace(&work->subspace, steps, work->task,
                      (rank_evidence){.values = *out, .samples = samples, .of_noise = true},
                      signals, work->options));
    TRY(check_sample_count(work, samples, name_of(noise)));
    TRY(regularize(*out, work));
    matrix_scale(*out, 1 / (double)work->task->trials);
    return PIAL_OK;
}

/* For want of enough noise alone. */
static pial_status subspace_of_window(whitening *work)
{
    SCRATCH(scratch);
    rank_evidence signals = {0};
    if (work->task->recording)
        TRY(evidence_of_window(&signals, scratch, work->task));
    return find_subspace(&work->subspace, work->steps, work->task, (rank_evidence){0}, signals,
                         work->options);
}

/* The levels only weigh the kinds against each other. Those of MEG and EEG are MNE-Python's. */
static pial_status white_noise(matrix *out, whitening *work)
{
    const pial_sensors *sensors = work->task->sensors;
    double stated = option_number(work->options, &option_electrode_noise);
    work->task->noise_known = stated > 0;
    TRY(subspace_of_window(work));
    TRY(matrix_new(out, work->steps->memory, sensors->count, sensors->count));
    for (size_t c = 0; c < sensors->count; c++) {
        channel_kind kind = sensors->channels[c].kind;
        double level = kind == KIND_GRAD  ? 5e-13
                       : kind == KIND_MAG ? 20e-15
                       : stated > 0       ? stated
                       : kind == KIND_EEG ? 0.2e-6
                                          : 2e-6;
        work->task->noise_known &= !kind_is_meg(kind);
        AT(*out, c, c) =
            c == work->steps->reference ? 0 : level * level / (double)work->task->trials;
    }
    return PIAL_OK;
}

static pial_status shrink(matrix covariance, const whitening *work, folded_scatter scatter,
                          double samples)
{
    SCRATCH(scratch);
    matrix white, whitener;
    double share, variance, rank = (double)work->subspace.rows;
    sample_worth worth;
    /* A low-pass filtered fold can be foretold from the next, unless there is a gap between them
     * and the share has a floor. */
    TRY(sample_worth_of(&worth, work->task, work->task->baseline));
    if (worth.independent < 0.5)
        TRY(scatter_of(&scatter, scratch, work->task, work->task->baseline,
                       (size_t)(2 / worth.independent)));
    double independent = work->task->noise_samples = fmax(samples * worth.independent, 1);
    TRY(white_like(&white, scratch, work, covariance));
    TRY(whitener_of(&whitener, scratch, work, white));
    folded_scatter whitened = scatter;
    for (int fold = 0; fold < FOLDS; fold++)
        TRY(seen_in(&whitened.sums[fold], scratch, whitener, scatter.sums[fold], work));
    TRY(choose_shrinkage(&share, &variance, &whitened,
                         0.1 * (1 - samples * worth.bandwidth / (2 * rank))));
    matrix_scale(covariance, 1 - share);
    vector_add(covariance.data, share, white.data, white.rows * white.columns);
    /* A rough covariance makes its own samples look smaller than fresh ones. */
    if (independent < FEW_PER_DIMENSION * rank)
        matrix_scale(covariance, variance);
    if (share >= 0.01)
        say_note(work->options,
                 "the baseline has about %.0f independent samples for %zu channels, so its "
                 "covariance is shrunk %.0f "
                 "%% of the way to white noise.",
                 independent, covariance.rows, 100 * share);
    return PIAL_OK;
}

/* A simulation may have no noise: its baseline is empty, or holds the tails of a few sources. */
static pial_status holds_noise(bool *out, matrix covariance, const pial_sensors *sensors,
                               double samples)
{
    SCRATCH(scratch);
    double *values;
    ALLOCATE(scratch, values, covariance.rows);
    kind_variances(values, covariance, sensors);
    *out = true;
    for (size_t c = 0; c < covariance.rows; c++)
        *out &= values[c] > 0;
    matrix copy;
    TRY(matrix_clone(&copy, scratch, covariance));
    TRY(matrix_eigenvalues(values, copy));
    size_t expected = (size_t)fmin(samples / 2, fmin((double)covariance.rows / 4, 12));
    *out &= values[expected] > 1e-13 * values[0];
    return PIAL_OK;
}

static pial_status baseline_noise(matrix *out, whitening *work)
{
    SCRATCH(scratch);
    problem *task = work->task;
    size_t channels = task->sensors->count;
    double samples = (double)((task->baseline.count - 1) * task->segment_count);
    folded_scatter scatter;
    TRY(scatter_of(&scatter, scratch, task, task->baseline, 0));
    rank_evidence evidence;
    TRY(evidence_of(&evidence, scratch, &scatter));
    evidence.of_noise = true;
    TRY(matrix_clone(out, work->steps->memory, evidence.values));
    matrix_scale(*out, 1 / fmax(samples, 1));
    TRY(holds_noise(&task->noise_known, *out, task->sensors, samples));
    if (samples < LEAST_BASELINE || !task->noise_known) {
        say_warning(work->options, "the baseline %s, so the noise is taken as white.",
                    samples < LEAST_BASELINE ? "has too few samples for a covariance"
                                             : "holds no noise");
        return white_noise(out, work);
    }
    if (samples > (double)channels)
        TRY(find_subspace(&work->subspace, work->steps, task, evidence, (rank_evidence){0},
                          work->options));
    else
        TRY(subspace_of_window(work));
    if (option_given(work->options, &option_regularize)) {
        TRY(check_sample_count(work, samples, "--baseline"));
        TRY(regularize(*out, work));
    } else {
        TRY(shrink(*out, work, scatter, samples));
    }
    matrix_scale(*out, 1 / (double)task->segment_count);
    return PIAL_OK;
}

pial_status find_whitener(problem *task, const setup *steps, const pial_options *options)
{
    whitening work = {
        .task = task, .steps = steps, .options = options, .threads = omp_get_max_threads()};
    ONE_THREAD;
    matrix covariance;
    task->noise_known = steps->noise != NULL;
    bool stated = option_given(options, &option_electrode_noise);
    if (steps->noise && stated)
        return MISUSE("--noise and --electrode-noise both describe the noise.\nGive one of them.");
    TRY(steps->noise                      ? given_noise(&covariance, &work)
        : task->baseline.count && !stated ? baseline_noise(&covariance, &work)
                                          : white_noise(&covariance, &work));
    TRY(whitener_of(&task->whitener, MEMORY(task), &work, covariance));
    task->rank = task->whitener.rows;
    return PIAL_OK;
}
