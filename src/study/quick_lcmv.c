#include "study/quick_lcmv.h"

#include "inverse/beamformer/beamformer.h"
#include "inverse/noise_edge.h"
#include "linalg/factor.h"
#include "study/likeness.h"

enum { TILE = 64 };

/* With less of the peak's gain in the first pattern, the method takes in further ones. */
static const double LEAST_COSINE = 0.9;

struct quick_lcmv {
    const problem *task;
    double loading; /* over the covariance's trace */
    const likeness_index *index;
};

pial_status quick_lcmv_new(const quick_lcmv **out, pool *memory, const problem *task,
                           size_t samples, const pial_options *options)
{
    *out = NULL;
    const method *lcmv;
    TRY(method_find(&lcmv, "lcmv"));
    for (const option *const *one = lcmv->options; *one; one++)
        if (*one != &option_loading && option_given(options, *one))
            return PIAL_OK;
    if (task->components != 1 || task->rank < 2)
        return PIAL_OK;
    quick_lcmv *self;
    ALLOCATE(memory, self, 1);
    beamformer_design white = {"lcmv", .active.samples = (double)samples};
    loaded_spectrum spectrum;
    TRY(matrix_new(&white.active.values, memory, task->rank, task->rank));
    matrix_add_diagonal(white.active.values, 1 / (double)task->rank);
    TRY(decompose_moments(&spectrum, memory, task, &white, options));
    *self = (quick_lcmv){.task = task, .loading = spectrum.loading};
    *out = self;
    return likeness_index_build(&self->index, memory, task);
}

/* By power iteration, whose error shrinks by `ratio` a step. */
static pial_status first_eigenvector(double **out, pool *memory, matrix symmetric, double ratio)
{
    size_t size = symmetric.rows, greatest = 0;
    double *next, *vector;
    for (size_t k = 0; k < size; k++)
        greatest = AT(symmetric, k, k) > AT(symmetric, greatest, greatest) ? k : greatest;
    ALLOCATE(memory, next, size);
    ALLOCATE(memory, vector, size);
    vector[greatest] = 1;
    for (int step = (int)(log(1e-14) / log(ratio)); step >= 0; step--) {
        matrix_apply(next, symmetric, PLAIN, vector);
        double length = vector_norm(next, size);
        for (size_t k = 0; k < size; k++)
            vector[k] = next[k] / length;
    }
    *out = vector;
    return PIAL_OK;
}

typedef struct {
    const problem *task;
    matrix root; /* Z, with R⁻¹ = Zᵀ Z */
    matrix gains, passed;
    size_t pending[TILE], count;
    size_t best;
    double least; /* its q */
} search;

static void try_pending(search *state)
{
    matrix gains = matrix_rows(state->gains, 0, state->count);
    for (size_t i = 0; i < state->count; i++)
        matrix_copy(matrix_rows(gains, i, 1), problem_gain(state->task, state->pending[i]));
    if (state->count)
        matrix_product(matrix_rows(state->passed, 0, state->count), gains, PLAIN, state->root,
                       TRANSPOSED);
    for (size_t i = 0; i < state->count; i++) {
        size_t s = state->pending[i];
        const double *passed = row_of(state->passed, i), strength = state->task->strengths[s];
        double q = vector_dot(passed, passed, gains.columns) / (strength * strength);
        if (q < state->least || (q == state->least && s < state->best)) {
            state->least = q;
            state->best = s;
        }
    }
    state->count = 0;
}

static pial_status find_peak(size_t *out, const quick_lcmv *self, matrix loaded,
                             const double *pattern, double first, double second)
{
    SCRATCH(scratch);
    const problem *task = self->task;
    search state = {.task = task, .count = 1, .least = INFINITY};
    likeness_search alike;
    TRY(matrix_new(&state.gains, scratch, TILE, task->rank));
    TRY(matrix_new(&state.passed, scratch, TILE, task->rank));
    TRY(matrix_new(&state.root, scratch, task->rank, task->rank));
    TRY(matrix_cholesky(loaded));
    matrix_add_diagonal(state.root, 1);
    lower_solve_left(loaded, PLAIN, state.root);
    TRY(likeness_start(&alike, scratch, self->index, pattern));
    state.pending[0] = most_alike(&alike);
    for (size_t next = 0; state.count;) {
        try_pending(&state);
        double needed = sqrt(fmax((1 / second - state.least) / (1 / second - 1 / first), 0));
        while (state.count < TILE && next != NO_INDEX &&
               (next = next_alike(&alike, next, needed)) != NO_INDEX)
            state.pending[state.count++] = next++;
    }
    *out = state.best;
    return PIAL_OK;
}

pial_status quick_lcmv_peak(size_t *source, double *course, const quick_lcmv *self, matrix data,
                            bool noise_known)
{
    SCRATCH(scratch);
    size_t rank = data.rows;
    matrix covariance, spent;
    double *values, *pattern;
    *source = NO_INDEX;
    TRY(matrix_new(&covariance, scratch, rank, rank));
    matrix_gram(covariance, data, PLAIN);
    matrix_scale(covariance, 1 / fmax((double)data.columns - 1, 1));
    TRY(matrix_clone(&spent, scratch, covariance));
    ALLOCATE(scratch, values, rank);
    TRY(matrix_eigenvalues(values, spent));
    double loading = self->loading * matrix_trace(covariance);
    data_spectrum spectrum = {values, rank, (double)data.columns, noise_known};
    if (values[1] > 0.8 * values[0] || values[rank - 1] + loading <= 1e-9 * values[0] ||
        count_signals(spectrum, rank / 2).count != 1)
        return PIAL_OK;
    TRY(first_eigenvector(&pattern, scratch, covariance, fmax(values[1] / values[0], 1e-9)));
    matrix_add_diagonal(covariance, loading);
    TRY(find_peak(source, self, covariance, pattern, values[0] + loading, values[1] + loading));
    matrix_apply(course, data, TRANSPOSED, pattern);
    double along = vector_dot(pattern, row_of(self->task->gain, *source), rank);
    if (fabs(along) < LEAST_COSINE * self->task->strengths[*source])
        *source = NO_INDEX;
    return PIAL_OK;
}
