#include "study/simulation.h"

#include "base/parallel.h"

enum { TILE = 192 };

static dipole_set part_of(dipole_set all, size_t first, size_t count)
{
    return (dipole_set){all.points + first, all.directions + first,
                        all.sources ? all.sources + first : NULL, count};
}

bool can_simulate(simulator with, const pial_sources *sources, size_t source)
{
    return with.leadfield ? !with.leadfield->unused[source]
                          : gain_model_depth(with.model, sources->positions[source]) > 0;
}

static pial_status refuse_outside(vec3 point)
{
    return REFUSE(
        "the source at %.1f, %.1f, %.1f mm lies outside the brain.\nGive positions in mm, "
        "in the head's frame.",
        1e3 * point.x, 1e3 * point.y, 1e3 * point.z);
}

static pial_status stored_gains(matrix out, const pial_leadfield *leadfield, dipole_set dipoles)
{
    for (size_t i = 0; i < dipoles.count; i++) {
        size_t source = dipoles.sources[i];
        vec3 along = dipoles.directions[i];
        double weights[3] = {along.x, along.y, along.z};
        if (leadfield->unused[source])
            return refuse_outside(dipoles.points[i]);
        if (leadfield->components == 1)
            weights[0] = norm(along);
        matrix_apply(
            row_of(out, i),
            matrix_columns(leadfield->gain, source * leadfield->components, leadfield->components),
            PLAIN, weights);
    }
    return PIAL_OK;
}

/* A row for each dipole, and a column for each channel. It refuses one outside the brain. */
static pial_status dipole_gains(matrix out, simulator with, dipole_set dipoles)
{
    if (with.leadfield && dipoles.sources)
        return stored_gains(out, with.leadfield, dipoles);
    if (!with.model)
        return REFUSE("%s does not tell its head model, so it has no gains between its sources.\n"
                      "Give sources by their index, or give the geometry.",
                      name_of(with.leadfield));
    for (size_t i = 0; i < dipoles.count; i++)
        if (!(gain_model_depth(with.model, dipoles.points[i]) > 0))
            return refuse_outside(dipoles.points[i]);
    return gain_model_evaluate(out, with.model, dipoles.points, dipoles.directions, dipoles.count);
}

typedef struct {
    matrix gains;
    simulator with;
    dipole_set dipoles;
} gain_job;

static pial_status fill_tile(void *context, size_t first, size_t count)
{
    const gain_job *job = context;
    return dipole_gains(matrix_rows(job->gains, first, count), job->with,
                        part_of(job->dipoles, first, count));
}

static pial_status all_gains(matrix *out, pool *memory, size_t channels, simulator with,
                             dipole_set dipoles)
{
    TRY(matrix_new(out, memory, dipoles.count, channels));
    return parallel_tiles(fill_tile, &(gain_job){*out, with, dipoles}, dipoles.count, TILE, NULL,
                          NULL);
}

pial_status simulate_together(matrix signals, simulator with, dipole_set dipoles,
                              const double *moments)
{
    SCRATCH(scratch);
    matrix gains;
    TRY(all_gains(&gains, scratch, signals.rows, with, dipoles));
    for (size_t c = 0; c < signals.rows; c++) {
        double sum = 0;
        for (size_t i = 0; i < gains.rows; i++)
            sum += AT(gains, i, c);
        vector_add(row_of(signals, c), sum, moments, signals.columns);
    }
    return PIAL_OK;
}

pial_status simulate_apart(matrix signals, simulator with, dipole_set dipoles, matrix moments)
{
    SCRATCH(scratch);
    matrix gains;
    TRY(all_gains(&gains, scratch, signals.rows, with, dipoles));
    matrix_add_product(signals, 1, gains, TRANSPOSED, moments, PLAIN);
    return PIAL_OK;
}

pial_status simulate_moving(matrix signals, simulator with, dipole_set track, const double *moments)
{
    SCRATCH(scratch);
    matrix gains;
    TRY(all_gains(&gains, scratch, signals.rows, with, track));
    for (size_t c = 0; c < signals.rows; c++)
        for (size_t t = 0; t < signals.columns; t++)
            AT(signals, c, t) += AT(gains, t, c) * moments[t];
    return PIAL_OK;
}

pial_status track_along(dipole_set *out, pool *memory, dipole_set stations, size_t count)
{
    const vec3 *points = stations.points, *directions = stations.directions;
    double length = 0, passed = 0;
    for (size_t i = 1; i < stations.count; i++)
        length += distance(points[i - 1], points[i]);
    if (!(length > 0))
        return REFUSE("a path needs two different points.\nFor a dipole at rest give --source.");
    *out = (dipole_set){.count = count};
    ALLOCATE(memory, out->points, count);
    ALLOCATE(memory, out->directions, count);
    for (size_t t = 0, leg = 0; t < count; t++) {
        double gone = length * (double)t / fmax((double)count - 1, 1);
        while (leg + 2 < stations.count &&
               passed + distance(points[leg], points[leg + 1]) <= gone) {
            passed += distance(points[leg], points[leg + 1]);
            leg++;
        }
        double share = fmin((gone - passed) / distance(points[leg], points[leg + 1]), 1);
        out->points[t] = add_scaled(scale(points[leg], 1 - share), share, points[leg + 1]);
        out->directions[t] =
            normalize(add_scaled(scale(directions[leg], 1 - share), share, directions[leg + 1]));
    }
    return PIAL_OK;
}

/* The shortest ways along the edges, as far as `radius`; the rest stay infinite. */
static pial_status walk_edges(double *reach, const pial_sources *sources, size_t center,
                              double radius)
{
    SCRATCH(scratch);
    graph links;
    size_t *queue = NULL, count = 0;
    TRY(sources_neighbors(&links, scratch, sources));
    reach[center] = 0;
    APPEND(scratch, queue, count, center);
    for (size_t next = 0; next < count; next++) {
        size_t from = queue[next];
        for (size_t k = links.starts[from]; k < links.starts[from + 1]; k++) {
            size_t to = links.neighbors[k];
            double way = reach[from] + distance(sources->positions[from], sources->positions[to]);
            if (way > radius || way >= reach[to])
                continue;
            reach[to] = way;
            APPEND(scratch, queue, count, to);
        }
    }
    return PIAL_OK;
}

pial_status patch_around(dipole_set *out, pool *memory, simulator with, const pial_sources *sources,
                         size_t center, double radius, vec3 direction)
{
    SCRATCH(scratch);
    const source_set *set = sources->sets;
    double *reach, total = 0;
    while (center >= set->first + set->count)
        set++;
    ALLOCATE(scratch, reach, sources->count);
    for (size_t s = 0; s < sources->count; s++)
        reach[s] = set->triangle_count
                       ? INFINITY
                       : distance(sources->positions[s], sources->positions[center]);
    if (set->triangle_count)
        TRY(walk_edges(reach, sources, center, radius));
    *out = (dipole_set){0};
    for (size_t s = 0; s < sources->count; s++)
        if (reach[s] <= radius * (1 + 1e-9) && can_simulate(with, sources, s))
            APPEND(memory, out->sources, out->count, s);
    if (!out->count)
        return refuse_outside(sources->positions[center]);
    ALLOCATE(memory, out->points, out->count);
    ALLOCATE(memory, out->directions, out->count);
    for (size_t i = 0; i < out->count; i++) {
        size_t s = out->sources[i];
        double size = sources->sizes && sources->sizes[center] > 0 ? sources->sizes[s] : 1;
        bool has_own = sources->directions && norm(sources->directions[s]) > 0;
        out->points[i] = sources->positions[s];
        out->directions[i] = scale(normalize(has_own ? sources->directions[s] : direction), size);
        total += size;
    }
    for (size_t i = 0; i < out->count; i++)
        out->directions[i] = scale(out->directions[i], 1 / total);
    return PIAL_OK;
}
