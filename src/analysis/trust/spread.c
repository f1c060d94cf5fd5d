/* A peak's spread. A few dipoles are fitted to its topography, and the one nearest to it is the
 * anchor. Sources like the anchor are planted around it, with as much noise as the fit leaves and
 * with errors of the head model, and are then localised. */
#include "analysis/trust.h"
#include "analysis/trust/dipoles.h"
#include "base/order.h"
#include "inverse/focal/subspace.h"

enum { PLANTS = 64, SITES = 6, SHIFTS = 4, MIXED = 8, LOCAL_ROWS = 18 };

static const double CONFIDENCE = 0.9;

/* A head model's error changes a topography by at least this share. */
static const double LEAST_MISFIT = 0.05;

/* Where a fixed source's direction is wrong, one farther off with the right direction takes its
 * place. */
static const double FIXED_PENALTY = 1.4;

/* What is planted: the anchor, and the sizes of what disturbs it. */
typedef struct {
    size_t member;
    const double *topography;
    double amplitude, noise;
    double misfit; /* the share of the topography that neither dipoles nor noise explain */
    size_t sites[SITES];
    double spacing;
} anchor;

/* The residual's energy, less the noise's, in the span of some sources around the anchor. `order`
 * has the members from the nearest on, and `count` of them are close. */
static pial_status local_residual(double *out, const dipole_set *fit, const neighborhood *near,
                                  const size_t *order, size_t count, double noise)
{
    SCRATCH(scratch);
    size_t k = near->components, taken = MIN(MAX(count, SITES), MIN(LOCAL_ROWS / k, near->count));
    double parts[LOCAL_ROWS];
    matrix rows, lower;
    TRY(matrix_new(&rows, scratch, taken * k, near->basis.columns));
    TRY(matrix_new(&lower, scratch, rows.rows, rows.rows));
    for (size_t i = 0; i < taken; i++)
        matrix_copy(matrix_rows(rows, i * k, k),
                    matrix_rows(near->basis, order[i * MAX(count, taken) / taken] * k, k));
    TRY(orthonormalize_rows(lower, rows));
    matrix_apply(parts, rows, PLAIN, fit->residual);
    *out = fmax(vector_dot(parts, parts, rows.rows) - noise * (double)rows.rows, 0);
    return PIAL_OK;
}

static pial_status find_anchor(anchor *out, pool *memory, const problem *task,
                               const neighborhood *near, vec3 position, peak_signal signal)
{
    const double *topography = signal.topography;
    double *nearness, noise = signal.noise, local;
    size_t *order, close = 0;
    dipole_set fit;
    TRY(fit_dipoles(&fit, memory, near, position, topography));
    size_t d = nearest_dipole(&fit, near, position);
    *out = (anchor){.member = fit.members[d], .topography = row_of(fit.parts, d)};
    double energy = vector_dot(out->topography, out->topography, task->rank);
    double variance = fmax(fit.left / fmax(freedom_of(&fit, near), 1), noise);
    out->noise = sqrt(variance);
    out->amplitude = sqrt(fmax(energy - CHANCE * variance / 2, 0));
    double unexplained = fit.left - noise * ((double)task->rank + 2 * sqrt((double)task->rank));
    out->misfit = sqrt(fmax(unexplained, 0) / vector_dot(topography, topography, task->rank));
    ALLOCATE(memory, nearness, near->count);
    ALLOCATE(memory, order, near->count);
    for (size_t m = 0; m < near->count; m++)
        nearness[m] = -distance(near->positions[m], near->positions[out->member]);
    TRY(order_falling(order, nearness, near->count));
    for (size_t k = 0; k < SITES; k++)
        out->sites[k] = order[k < near->count ? k : 0];
    out->spacing = -nearness[out->sites[2]];
    if (fit.count == 1 && !signal.among_others)
        return PIAL_OK;
    /* What other activity leaves elsewhere says nothing of the model here. */
    while (close < near->count && -nearness[order[close]] < SAME_SOURCE)
        close++;
    TRY(local_residual(&local, &fit, near, order, close, noise));
    out->misfit = fmin(out->misfit, sqrt(local / energy));
    return PIAL_OK;
}

/* The model's error is partly like other sources, which is what moves an estimate. */
static void plant(double *out, size_t site, const anchor *like, const neighborhood *near,
                  random_stream *random)
{
    size_t rank = near->basis.columns;
    neighborhood_project(out, near, site, like->topography);
    double length = vector_norm(out, rank);
    vector_scale(out, length > 0 ? like->amplitude / length : 0, rank);
    for (size_t k = 0; k < MIXED; k++)
        vector_add(out,
                   random_normal(random) * hypot(LEAST_MISFIT, like->misfit / 2) * like->amplitude /
                       sqrt(MIXED),
                   row_of(near->basis, random_below(random, near->basis.rows)), rank);
    for (size_t r = 0; r < rank; r++)
        out[r] += like->noise * random_normal(random);
}

/* The standard deviation, along each axis, by which wrong conductivities and shapes move a source
 * without changing the fit. It grows with the distance from the sensors and with the misfit, and is
 * greatest behind the skull. Sources between those of the lead field add a share of their spacing.
 */
static double model_shift(const pial_sensors *sensors, vec3 position, const anchor *like)
{
    double least = INFINITY;
    for (size_t c = 0; c < sensors->count; c++) {
        const channel *one = &sensors->channels[c];
        double share = kind_is_meg(one->kind) ? 0.03 : one->kind == KIND_EEG ? 0.1 : 0.12;
        if (one->placed)
            least =
                fmin(least, hypot(share, 0.4 * like->misfit) * distance(one->position, position));
    }
    return hypot(isfinite(least) ? least : 0.002, 0.4 * like->spacing);
}

/* Nine in ten normal shifts in space are shorter than 2.5 standard deviations. */
double model_error_spread(const pial_sensors *sensors, vec3 position)
{
    return 2.5 * model_shift(sensors, position, &(anchor){0});
}

/* The length that most errors stay within, each being `offset` + found − planted + a shift. */
static double error_quantile(const neighborhood *near, const size_t *planted, const size_t *found,
                             vec3 offset, double shift, random_stream *random)
{
    double errors[PLANTS * SHIFTS];
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        double step[3];
        random_normals(random, step, 3);
        vec3 error =
            subtract(near->positions[found[i % PLANTS]], near->positions[planted[i % PLANTS]]);
        errors[i] = norm(add_scaled(add(error, offset), shift, (vec3){step[0], step[1], step[2]}));
    }
    return quantile(errors, COUNT_OF(errors), CONFIDENCE);
}

static pial_status locate_by_filter(size_t *found, const pial_filter *filter,
                                    const neighborhood *near, matrix plants)
{
    SCRATCH(scratch);
    size_t components = near->components;
    matrix weights, mixed = plants;
    TRY(matrix_new(&weights, scratch, near->basis.rows, plants.columns));
    for (size_t m = 0; m < near->count; m++) {
        matrix rows = matrix_rows(weights, m * components, components);
        matrix_copy(rows, matrix_rows(filter->patterns, near->sources[m] * components, components));
        if (filter->blocks)
            block_apply(rows, &filter->blocks[near->sources[m]]);
    }
    if (filter->mixer.rows) {
        TRY(matrix_new(&mixed, scratch, plants.rows, plants.columns));
        matrix_product(mixed, plants, PLAIN, filter->mixer, TRANSPOSED);
    }
    return neighborhood_scan(found, NULL, near, weights, mixed);
}

/* A method that adapts to the data puts a lone source where it explains the most, so the scan
 * stands in for it. The peak's own distance from the anchor is part of its error. */
pial_status planted_spread(double *out, const problem *task, const pial_estimate *estimate,
                           vec3 position, peak_signal signal, random_stream *random)
{
    SCRATCH(scratch);
    neighborhood near;
    anchor like;
    matrix plants;
    size_t planted[PLANTS], found[PLANTS];
    const pial_filter *filter = estimate->filter;
    TRY(neighborhood_of(&near, scratch, task, position, estimate));
    TRY(find_anchor(&like, scratch, task, &near, position, signal));
    TRY(matrix_new(&plants, scratch, PLANTS, task->rank));
    for (size_t i = 0; i < PLANTS; i++) {
        planted[i] = like.sites[i % SITES];
        plant(row_of(plants, i), planted[i], &like, &near, random);
    }
    vec3 place = near.positions[like.member];
    double shift =
        model_shift(task->sensors, place, &like) * (task->components == 1 ? FIXED_PENALTY : 1);
    TRY(neighborhood_scan(found, NULL, &near, near.basis, plants));
    *out = error_quantile(&near, planted, found, subtract(position, place), shift, random);
    if (filter && !filter->map) {
        TRY(locate_by_filter(found, filter, &near, plants));
        *out = fmax(*out, error_quantile(&near, planted, found, (vec3){0}, shift, random));
    }
    return PIAL_OK;
}
