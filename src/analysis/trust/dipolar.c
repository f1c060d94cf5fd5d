#include "analysis/trust/parts.h"

enum { CHANCES = 80 };

/* Real noise is never quite white, so a fit to several patterns must go this part of the way from
 * chance to 1. */
static const double MARGIN = 0.2;

/* The most that a source holds of `count` directions, from row `first` of `shares` and wrapping
 * around at its end. */
static double best_fit(matrix shares, size_t first, const double *weights, size_t count)
{
    double best = 0;
    for (size_t m = 0; m < shares.columns; m++) {
        double sum = 0;
        for (size_t k = 0; k < count; k++)
            sum += weights[k] * AT(shares, (first + k) % shares.rows, m);
        best = fmax(best, sum);
    }
    return best;
}

/* The share of each direction (a row) that each member (a column) explains. */
static pial_status shares_of(matrix *out, pool *memory, const neighborhood *near, matrix directions)
{
    enum { TILE = 64 };
    size_t components = near->components;
    matrix fits;
    double *energies;
    TRY(matrix_new(&fits, memory, directions.rows, near->basis.rows));
    TRY(matrix_new(out, memory, directions.rows, near->count));
    ALLOCATE(memory, energies, directions.rows);
    for (size_t i = 0; i < directions.rows; i++)
        energies[i] = matrix_sum_of_squares(matrix_rows(directions, i, 1));
#pragma omp parallel for schedule(dynamic)
    for (size_t first = 0; first < near->count; first += TILE) {
        size_t count = MIN(near->count - first, (size_t)TILE);
        matrix some = matrix_columns(fits, first * components, count * components);
        matrix_product(some, directions, PLAIN,
                       matrix_rows(near->basis, first * components, some.columns), TRANSPOSED);
        for (size_t i = 0; i < some.rows; i++)
            for (size_t m = 0; m < count; m++)
                for (size_t k = m * components; k < (m + 1) * components; k++)
                    AT(*out, i, first + m) += AT(some, i, k) * AT(some, i, k) / energies[i];
    }
    return PIAL_OK;
}

/* The first pattern is tried alone; then all are, weighted as a beamformer would. */
pial_status is_dipolar(bool *out, const problem *task, vec3 center, const signal_patterns *signal)
{
    SCRATCH(scratch);
    random_stream random = random_start(0, 0);
    size_t count = signal->patterns.rows;
    double weights[MOST_PATTERNS] = {0}, alone = 0, together = 0;
    neighborhood near;
    matrix directions, real, by_chance;
    TRY(neighborhood_of(&near, scratch, task, center, NULL));
    TRY(matrix_new(&directions, scratch, CHANCES, task->rank));
    random_normals(&random, directions.data, CHANCES * task->rank);
    TRY(shares_of(&by_chance, scratch, &near, directions));
    TRY(shares_of(&real, scratch, &near, signal->patterns));
    for (size_t k = 0; k < count; k++) {
        double variance = matrix_sum_of_squares(matrix_rows(signal->patterns, k, 1));
        weights[k] = variance / (variance + signal->rest);
    }
    for (size_t i = 0; i < CHANCES; i++) {
        alone = fmax(alone, best_fit(by_chance, i, weights, 1));
        together = fmax(together, best_fit(by_chance, i, weights, count));
    }
    *out = best_fit(real, 0, weights, 1) > alone ||
           best_fit(real, 0, weights, count) > together + MARGIN * fmax(1 - together, 0);
    return PIAL_OK;
}
