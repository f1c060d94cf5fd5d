#include "analysis/trust/parts.h"

enum { MOST_MEMBERS = 512, MILLIMETRES = 256 };

static size_t millimetres(vec3 a, vec3 b)
{
    return (size_t)fmin(1e3 * distance(a, b), MILLIMETRES - 1);
}

/* The share of the sources to keep at each distance: all within a radius, and then falling as its
 * cube. The radius is the greatest that keeps the neighborhood to its size. */
static void choose_shares(double *shares, const problem *task, vec3 center)
{
    double counts[MILLIMETRES] = {0};
    for (size_t s = 0; s < task->sources->count; s++)
        counts[millimetres(task->sources->positions[s], center)] += task->usable[s];
    double kept = INFINITY, radius = MILLIMETRES;
    while (kept > MOST_MEMBERS) {
        kept = 0;
        for (size_t d = 0; d < MILLIMETRES; d++) {
            double ratio = fmin(radius / ((double)d + 1), 1);
            shares[d] = ratio * ratio * ratio;
            kept += shares[d] * counts[d];
        }
        radius *= 0.95;
    }
}

pial_status neighborhood_of(neighborhood *out, pool *memory, const problem *task, vec3 center,
                            const pial_estimate *estimate)
{
    double shares[MILLIMETRES], due = 0.5;
    size_t components = task->components;
    choose_shares(shares, task, center);
    *out = (neighborhood){.components = components};
    for (size_t s = 0; s < task->sources->count; s++) {
        due += task->usable[s] ? shares[millimetres(task->sources->positions[s], center)] : 0;
        if (due >= 1) {
            APPEND(memory, out->sources, out->count, s);
            due -= 1;
        }
    }
    for (size_t i = 0; estimate && i < MIN(estimate->peak_count, (size_t)MOST_PEAKS); i++) {
        size_t source = estimate->peaks[i].dipole.source;
        if (source != NO_INDEX && task->usable[source] &&
            distance(task->sources->positions[source], center) > SAME_SOURCE)
            APPEND(memory, out->sources, out->count, source);
    }
    ALLOCATE(memory, out->positions, out->count);
    TRY(matrix_new(&out->basis, memory, out->count * components, task->rank));
#pragma omp parallel for
    for (size_t m = 0; m < out->count; m++) {
        matrix rows = matrix_rows(out->basis, m * components, components);
        out->positions[m] = task->sources->positions[out->sources[m]];
        matrix_copy(rows, problem_gain(task, out->sources[m]));
        orthonormalize(rows, NULL, SILENT_SHARE);
    }
    return PIAL_OK;
}

pial_status neighborhood_scan(size_t *members, double *energies, const neighborhood *near,
                              matrix weights, matrix topographies)
{
    SCRATCH(scratch);
    matrix outputs;
    TRY(matrix_new(&outputs, scratch, topographies.rows, weights.rows));
    if (topographies.rows == 1)
        matrix_apply(outputs.data, weights, PLAIN, topographies.data);
    else
        matrix_product(outputs, topographies, PLAIN, weights, TRANSPOSED);
    for (size_t t = 0; t < outputs.rows; t++) {
        double best = -1;
        members[t] = 0;
        for (size_t m = 0; m < near->count; m++) {
            double energy = 0;
            for (size_t k = m * near->components; k < (m + 1) * near->components; k++)
                energy += AT(outputs, t, k) * AT(outputs, t, k);
            members[t] = energy > best ? m : members[t];
            best = energy > best ? energy : best;
        }
        if (energies)
            energies[t] = best;
    }
    return PIAL_OK;
}

void neighborhood_project(double *out, const neighborhood *near, size_t member,
                          const double *topography)
{
    matrix rows = matrix_rows(near->basis, member * near->components, near->components);
    double coefficients[3];
    matrix_apply(coefficients, rows, PLAIN, topography);
    matrix_apply(out, rows, TRANSPOSED, coefficients);
}
