#include "inverse/patterns.h"

#include "inverse/scan.h"
#include "linalg/factor.h"

/* With fewer samples than channels, the samples' products give the patterns sooner. */
static pial_status patterns_of_samples(matrix *out, double *variances, pool *memory, matrix data)
{
    matrix courses;
    TRY(matrix_new(&courses, memory, data.columns, data.columns));
    matrix_add_product(courses, 1 / (double)data.columns, data, TRANSPOSED, data, PLAIN);
    TRY(matrix_eigen(variances, courses));
    courses = matrix_rows(courses, 0, MIN(courses.rows, (size_t)MOST_PATTERNS));
    TRY(matrix_new(out, memory, courses.rows, data.rows));
    matrix_add_product(*out, 1 / sqrt((double)data.columns), courses, PLAIN, data, TRANSPOSED);
    return PIAL_OK;
}

static pial_status patterns_of_covariance(matrix covariance, double *variances)
{
    TRY(matrix_eigen(variances, covariance));
    for (size_t k = 0; k < MIN(covariance.rows, (size_t)MOST_PATTERNS); k++)
        vector_scale(row_of(covariance, k), sqrt(fmax(variances[k], 0)), covariance.columns);
    return PIAL_OK;
}

pial_status find_signal_patterns(signal_patterns *out, pool *memory, const pial_estimate *estimate,
                                 const problem *task)
{
    double *variances;
    matrix patterns;
    ALLOCATE(memory, variances, task->rank);
    data_spectrum spectrum = {variances, task->rank, (double)task->data.columns, task->noise_known};
    if (estimate->covariance.rows) {
        spectrum.samples = estimate->covariance_samples;
        TRY(matrix_clone(&patterns, memory, estimate->covariance));
        TRY(patterns_of_covariance(patterns, variances));
    } else if (task->data.data && task->data.columns < task->rank) {
        TRY(patterns_of_samples(&patterns, variances, memory, task->data));
    } else {
        TRY(data_scatter(&patterns, memory, task));
        matrix_scale(patterns, 1 / spectrum.samples);
        TRY(patterns_of_covariance(patterns, variances));
    }
    size_t most = MAX(MIN(MIN(patterns.rows, (size_t)MOST_PATTERNS), task->rank / 3), 1), count = 1;
    *out = (signal_patterns){.clear = count_signals(spectrum, most)};
    for (size_t k = most; k < task->rank; k++)
        out->rest += fmax(variances[k], 0) / (double)(task->rank - most);
    while (count < most && variances[count] > fmax(out->rest, 1e-10 * variances[0]))
        count++;
    for (size_t k = 0; k < count; k++)
        vector_scale(row_of(patterns, k), sqrt(fmax(1 - out->rest / variances[k], 1e-6)),
                     task->rank);
    out->patterns = matrix_rows(patterns, 0, count);
    out->clear.count = MIN(out->clear.count, count);
    for (size_t k = out->clear.count; k < task->rank; k++)
        out->unclear += fmax(variances[k], 0) / (double)(task->rank - out->clear.count);
    return PIAL_OK;
}

pial_status clear_subspace(matrix *out, pool *memory, const signal_patterns *signal)
{
    TRY(matrix_clone(out, memory, matrix_rows(signal->patterns, 0, signal->clear.count)));
    for (size_t k = 0; k < out->rows; k++) {
        double length = vector_norm(row_of(*out, k), out->columns);
        vector_scale(row_of(*out, k), length > 0 ? 1 / length : 0, out->columns);
    }
    return PIAL_OK;
}
