#include "inverse/focal/subspace.h"

#include "linalg/factor.h"

#include <math.h>

enum { TILE = 192 }; /* columns: a multiple of 3 */

/* What is left of a unit vector, squared, when it counts as part of the span already taken. */
static const double SPENT = 1e-9;

pial_status principal_components(matrix *out, pool *memory, matrix data)
{
    SCRATCH(scratch);
    size_t count = MIN(data.rows, data.columns);
    bool wide = data.columns > data.rows;
    matrix vectors;
    double *powers;
    TRY(matrix_new(out, memory, count, data.rows));
    TRY(matrix_new(&vectors, scratch, count, count));
    ALLOCATE(scratch, powers, count);
    matrix_gram(vectors, data, wide ? PLAIN : TRANSPOSED);
    TRY(matrix_eigen(powers, vectors));
    if (!wide) {
        matrix_product(*out, vectors, PLAIN, data, TRANSPOSED);
        return PIAL_OK;
    }
    for (size_t k = 0; k < count; k++)
        vector_add(row_of(*out, k), sqrt(fmax(powers[k], 0)), row_of(vectors, k), count);
    return PIAL_OK;
}

pial_status orthonormalize_rows(matrix lower, matrix rows)
{
    matrix_gram(lower, rows, PLAIN);
    matrix_add_diagonal(lower, 1e-13);
    TRY(matrix_cholesky(lower));
    lower_solve_left(lower, PLAIN, rows);
    return PIAL_OK;
}

/* For n independent rows of white noise and S = R Rᵀ, tr S² / (tr S)² is near 1/n + 1/dimensions.
 */
pial_status independent_samples(double *out, matrix residual, double dimensions)
{
    SCRATCH(scratch);
    matrix products;
    TRY(matrix_new(&products, scratch, residual.rows, residual.rows));
    matrix_gram(products, residual, PLAIN);
    double trace = matrix_trace(products), rows = (double)residual.rows;
    double inverse = matrix_sum_of_squares(products) / (trace * trace) - 1 / dimensions;
    *out = inverse > 1 / rows ? 1 / inverse : rows;
    return PIAL_OK;
}

/* sums[shift][j] = Σ over rows of row[j] row[j + shift]: the entries of every source's 3 × 3
 * products, in loops that vectorise. */
static void sum_products(double sums[3][TILE], matrix rows, size_t shifts)
{
    for (size_t shift = 0; shift < shifts; shift++) {
        double *sum = sums[shift];
        for (size_t j = 0; j < rows.columns; j++)
            sum[j] = 0;
        for (size_t k = 0; k < rows.rows; k++) {
            const double *row = row_of(rows, k);
#pragma omp simd
            for (size_t j = 0; j < rows.columns - shift; j++)
                sum[j] += row[j] * row[j + shift];
        }
    }
}

/* Makes the source's three vectors orthonormal again after the projection, by eliminating one
 * from the others in turn, and carries the products with the patterns along. */
static double explained_by_three(double seen[3][3], double left[3][3], moment_freedom freedom)
{
    double factors[3], values[3];
    for (int i = 0; i < 3; i++) {
        factors[i] = left[i][i] > SPENT ? 1 / left[i][i] : 0;
        for (int j = i + 1; j < 3; j++) {
            double share = left[j][i] * factors[i];
            for (int k = 0; k < 3; k++) {
                left[j][k] -= share * left[i][k];
                seen[j][k] -= share * seen[i][k];
            }
            for (int k = 0; k < 3; k++)
                seen[k][j] -= share * seen[k][i];
        }
    }
    if (freedom == ANY_MOMENTS)
        return seen[0][0] * factors[0] + seen[1][1] * factors[1] + seen[2][2] * factors[2];
    for (int i = 0; i < 9; i++)
        seen[i / 3][i % 3] *= sqrt(factors[i / 3] * factors[i % 3]);
    eigen_3x3(values, seen);
    return values[0];
}

void explained_beside(double *out, matrix seen, matrix overlaps, size_t components,
                      moment_freedom freedom)
{
    double power[3][TILE], taken[3][TILE];
    for (size_t first = 0; first < seen.columns; first += TILE) {
        size_t count = MIN((size_t)TILE, seen.columns - first);
        sum_products(power, matrix_columns(seen, first, count), components);
        sum_products(taken, matrix_columns(overlaps, first, count), components);
        for (size_t j = 0; components == 1 && j < count; j++)
            out[first + j] = 1 - taken[0][j] > SPENT ? power[0][j] / (1 - taken[0][j]) : 0;
        for (size_t j = 0; components == 3 && j + 3 <= count; j += 3) {
            double products[3][3], left[3][3];
            for (size_t a = 0; a < 3; a++)
                for (size_t b = a; b < 3; b++) {
                    products[a][b] = products[b][a] = power[b - a][j + a];
                    left[a][b] = left[b][a] = (a == b) - taken[b - a][j + a];
                }
            out[(first + j) / 3] = explained_by_three(products, left, freedom);
        }
    }
}
