#include "analysis/trust/dipoles.h"

enum { ROUNDS = 3 };

/* A further dipole must explain this share of the whole and more than chance does. Unless it is
 * plainly another source, it must also halve the residual. */
static const double LEAST_SHARE = 0.04;

/* The cosine between the fields of plainly different sources is below this. */
static const double UNLIKE = 0.5;

static size_t nearest_member(const neighborhood *near, vec3 position)
{
    size_t nearest = 0;
    for (size_t m = 1; m < near->count; m++)
        if (distance(near->positions[m], position) < distance(near->positions[nearest], position))
            nearest = m;
    return nearest;
}

/* Puts dipole d at `member`, or with NO_INDEX where it explains the most. */
static pial_status refit(dipole_set *fit, size_t d, size_t member, const neighborhood *near)
{
    size_t rank = fit->parts.columns;
    vector_add(fit->residual, 1, row_of(fit->parts, d), rank);
    fit->members[d] = member;
    if (member == NO_INDEX)
        TRY(neighborhood_scan(&fit->members[d], NULL, near, near->basis,
                              matrix_view(fit->residual, 1, rank)));
    neighborhood_project(row_of(fit->parts, d), near, fit->members[d], fit->residual);
    vector_add(fit->residual, -1, row_of(fit->parts, d), rank);
    fit->left = vector_dot(fit->residual, fit->residual, rank);
    return PIAL_OK;
}

size_t nearest_dipole(const dipole_set *fit, const neighborhood *near, vec3 position)
{
    size_t nearest = 0;
    for (size_t d = 1; d < fit->count; d++)
        if (distance(near->positions[fit->members[d]], position) <
            distance(near->positions[fit->members[nearest]], position))
            nearest = d;
    return nearest;
}

static pial_status add_dipole(dipole_set *out, pool *memory, const dipole_set *from,
                              const neighborhood *near, vec3 position)
{
    *out = *from;
    TRY(matrix_clone(&out->parts, memory, from->parts));
    DUPLICATE(memory, out->residual, from->residual, from->parts.columns);
    vec3 nearest = near->positions[from->members[nearest_dipole(from, near, position)]];
    size_t start =
        distance(nearest, position) > SAME_SOURCE ? nearest_member(near, position) : NO_INDEX;
    TRY(refit(out, out->count++, start, near));
    for (size_t step = 0; step < ROUNDS * out->count; step++)
        TRY(refit(out, step % out->count, NO_INDEX, near));
    return PIAL_OK;
}

double freedom_of(const dipole_set *fit, const neighborhood *near)
{
    return (double)fit->parts.columns - (double)(fit->count * (near->components + 2));
}

/* Whether each two are too far apart, and their fields too unlike, to be one source's. */
static bool are_distinct(const dipole_set *fit, const neighborhood *near)
{
    size_t rank = fit->parts.columns;
    for (size_t i = 0; i < fit->count; i++)
        for (size_t k = 0; k < i; k++) {
            const double *a = row_of(fit->parts, i), *b = row_of(fit->parts, k);
            if (distance(near->positions[fit->members[i]], near->positions[fit->members[k]]) <
                    2 * SAME_SOURCE ||
                fabs(vector_dot(a, b, rank)) > UNLIKE * vector_norm(a, rank) * vector_norm(b, rank))
                return false;
        }
    return true;
}

pial_status fit_dipoles(dipole_set *fit, pool *memory, const neighborhood *near, vec3 position,
                        const double *topography)
{
    size_t rank = near->basis.columns;
    double total = vector_dot(topography, topography, rank);
    *fit = (dipole_set){.count = 1};
    TRY(matrix_new(&fit->parts, memory, MOST_DIPOLES, rank));
    DUPLICATE(memory, fit->residual, topography, rank);
    TRY(refit(fit, 0, NO_INDEX, near));
    while (fit->count < MOST_DIPOLES && fit->left > LEAST_SHARE * total) {
        dipole_set more;
        TRY(add_dipole(&more, memory, fit, near, position));
        double gained = fit->left - more.left;
        if (gained < fmax(are_distinct(&more, near) ? 0 : more.left, LEAST_SHARE * total) ||
            gained * freedom_of(&more, near) < 2 * CHANCE * more.left)
            break;
        *fit = more;
    }
    return PIAL_OK;
}
