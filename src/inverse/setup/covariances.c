/* A covariance from a file, checked and in the order of the channels in use. */
#include "inverse/setup/setup.h"
#include "linalg/factor.h"

/* The share of its kind's variance below which a negative eigenvalue is rounding. */
static const double ROUNDING = 1e-4;

void kind_variances(double *out, matrix covariance, const pial_sensors *sensors)
{
    double sums[KIND_COUNT] = {0}, counts[KIND_COUNT] = {0};
    for (size_t c = 0; c < sensors->count; c++) {
        sums[sensors->channels[c].kind] += AT(covariance, c, c);
        counts[sensors->channels[c].kind]++;
    }
    for (size_t c = 0; c < sensors->count; c++)
        out[c] = sums[sensors->channels[c].kind] / counts[sensors->channels[c].kind];
}

static pial_status check_covariance(matrix covariance, const pial_sensors *sensors)
{
    SCRATCH(scratch);
    matrix scaled;
    double *sizes;
    if (!matrix_is_finite(covariance))
        return REFUSE("the covariance holds values that are not numbers.\nEstimate it again "
                      "without the broken channels.");
    ALLOCATE(scratch, sizes, covariance.rows);
    kind_variances(sizes, covariance, sensors);
    for (size_t i = 0; i < covariance.rows; i++)
        sizes[i] = sqrt(fabs(sizes[i]));
    TRY(matrix_clone(&scaled, scratch, covariance));
    for (size_t i = 0; i < scaled.rows; i++)
        for (size_t j = 0; j <= i; j++) {
            double both = sizes[i] * sizes[j];
            if (fabs(AT(covariance, i, j) - AT(covariance, j, i)) > ROUNDING * both)
                return REFUSE(
                    "the matrix is not symmetric, so it is no covariance.\nCheck the file.");
            AT(scaled, i, j) = both > 0 ? AT(scaled, i, j) / both : 0;
        }
    matrix_add_diagonal(scaled, ROUNDING);
    if (matrix_cholesky(scaled) != PIAL_OK)
        return REFUSE(
            "the covariance has a negative eigenvalue, which no noise can have.\nEstimate "
            "it again, from the same samples of every channel.");
    return PIAL_OK;
}

pial_status covariance_of_channels(matrix *out, pool *memory, const pial_covariance *given,
                                   const size_t *rows, const pial_sensors *sensors)
{
    TRY(matrix_new(out, memory, sensors->count, sensors->count));
    for (size_t i = 0; i < sensors->count; i++)
        for (size_t j = 0; j < sensors->count; j++)
            if (rows[i] != NO_INDEX && rows[j] != NO_INDEX)
                AT(*out, i, j) = AT(given->values, rows[i], rows[j]);
    return check_covariance(*out, sensors);
}
