/* Values spread from the sources over their own surface: in each step a vertex takes the mean of
 * itself and its neighbours, as far as they have a value yet. A target then reads the three corners
 * of the triangle that it falls in. */
#include "analysis/morph.h"

#include "base/parallel.h"
#include "geometry/patches.h"
#include "geometry/spatial.h"

#include <string.h>

/* Samples go through together in runs of this many. */
enum { RUN = 16, MOST_FILLING_STEPS = 100, USUAL_STEPS = 30 };

#define NEVER UINT32_MAX

typedef float quad __attribute__((vector_size(4 * sizeof(float))));

typedef union {
    float at[RUN];
    quad parts[RUN / 4];
} run_values;

typedef struct {
    const pial_estimate *estimate;
    const source_set *set;
    const morph_plan *plan;
    const uint32_t *vertices; /* of the set's sources */
    graph links;
    uint32_t *arrivals; /* the step in which each vertex gets a value */
    uint32_t *nearest;  /* source of each vertex, for SMOOTH_NEAREST; else NULL */
    size_t steps;
    mesh_place *places; /* of the targets */
    matrix values;
    double *map;
} morph_job;

pial_status check_sphere(const pial_surface *sphere)
{
    const mesh *shape = &sphere->mesh;
    bool round = shape->triangle_count > 0;
    for (size_t v = 0; v < shape->vertex_count; v++)
        round &= fabs(norm(shape->vertices[v]) / norm(shape->vertices[0]) - 1) < 0.1;
    return round ? PIAL_OK
                 : REFUSE("%s: this surface is no sphere.\nIt should be the one that FreeSurfer's "
                          "registration wrote.",
                          name_of(sphere));
}

static pial_status check_belongs(const morph_job *job)
{
    const pial_surface *own = job->set->surface, *sphere = job->plan->sphere;
    size_t needed = own ? own->mesh.vertex_count : 0;
    for (size_t i = 0; i < job->set->count; i++)
        needed = MAX(needed, (size_t)job->vertices[i] + 1);
    if (own ? needed != sphere->mesh.vertex_count : needed > sphere->mesh.vertex_count)
        return REFUSE("%s lies on a surface of %s%zu vertices, but %s has %zu: they do not belong "
                      "together.\nGive the estimate's own subject as --from-subject.",
                      name_of(job->estimate), own ? "" : "at least ", needed, name_of(sphere),
                      sphere->mesh.vertex_count);
    return check_sphere(sphere);
}

/* A breadth-first search from the sources. It also settles the number of steps. */
static pial_status find_arrivals(morph_job *job, pool *memory, const pial_options *options)
{
    size_t count = job->links.count, queued = 0, missed = 0;
    uint32_t *queue;
    ALLOCATE(memory, job->arrivals, count);
    ALLOCATE(memory, queue, count + job->set->count);
    memset(job->arrivals, 0xff, count * sizeof *job->arrivals);
    for (; queued < job->set->count; queued++)
        job->arrivals[queue[queued] = job->vertices[queued]] = 0;
    for (size_t i = 0; i < queued; i++)
        for (size_t k = job->links.starts[queue[i]]; k < job->links.starts[queue[i] + 1]; k++)
            if (job->arrivals[job->links.neighbors[k]] == NEVER)
                job->arrivals[queue[queued++] = job->links.neighbors[k]] =
                    job->arrivals[queue[i]] + 1;
    size_t last = job->arrivals[queue[queued - 1]], asked = job->plan->steps;
    job->steps = asked == SMOOTH_NEAREST   ? 0
                 : asked == SMOOTH_TO_FILL ? MIN(MAX(last, 1), (size_t)MOST_FILLING_STEPS)
                                           : asked;
    for (size_t v = 0; v < count; v++)
        missed += job->arrivals[v] > job->steps;
    if (asked >= SMOOTH_NEAREST && last > USUAL_STEPS)
        say_warning(options,
                    "%s: parts of %s lie %zu edges from any source, and take values from that "
                    "far.\nIf the estimate covers only a region, give --smooth 10; else check that "
                    "--from-subject is its subject.",
                    name_of(job->estimate), name_of(job->plan->sphere), last);
    else if (asked < SMOOTH_NEAREST && missed)
        say_warning(options,
                    "%s: %zu smoothing steps leave %.1f %% of %s without a value.\nLeave out "
                    "--smooth to fill it all.",
                    name_of(job->estimate), asked, 100.0 * (double)missed / (double)count,
                    name_of(job->plan->sphere));
    return PIAL_OK;
}

static pial_status find_places(morph_job *job, pool *memory)
{
    SCRATCH(scratch);
    mesh_index *index;
    const mesh *sphere = &job->plan->sphere->mesh;
    double radius = norm(sphere->vertices[0]);
    TRY(mesh_index_build(&index, scratch, sphere));
    ALLOCATE(memory, job->places, job->values.rows);
#pragma omp parallel for schedule(dynamic, 256)
    for (size_t i = 0; i < job->values.rows; i++)
        job->places[i] = mesh_nearest(index, scale(normalize(job->plan->targets[i]), radius));
    return PIAL_OK;
}

/* Vertices without a value hold zeros, so only the count needs to know of them. */
static void smooth_once(run_values *restrict to, const run_values *restrict from,
                        const morph_job *job, size_t step)
{
    const uint32_t *arrivals = job->arrivals;
    for (size_t v = 0; v < job->links.count; v++) {
        if (arrivals[v] > step)
            continue;
        const uint32_t *others = job->links.neighbors + job->links.starts[v];
        size_t count = job->links.starts[v + 1] - job->links.starts[v], empty = arrivals[v] == step;
        for (size_t k = 0; k < count && arrivals[v] + 1 >= step; k++)
            empty += arrivals[others[k]] >= step;
        quad a = from[v].parts[0], b = from[v].parts[1], c = from[v].parts[2], d = from[v].parts[3];
        for (size_t k = 0; k < count; k++) {
            const quad *parts = from[others[k]].parts;
            a += parts[0];
            b += parts[1];
            c += parts[2];
            d += parts[3];
        }
        float share = 1 / (float)(int)(count + 1 - empty);
        to[v] = (run_values){.parts = {a * share, b * share, c * share, d * share}};
    }
}

/* The map goes through as one more sample, after the last. */
static pial_status read_run(run_values *out, const morph_job *job, size_t first, size_t count)
{
    SCRATCH(scratch);
    matrix block;
    size_t samples = MIN(count, job->estimate->samples - first);
    TRY(matrix_new(&block, scratch, job->set->count, count));
    TRY(estimate_read(matrix_columns(block, 0, samples), job->estimate, 0, job->set->first, first));
    for (size_t i = 0; i < block.rows && samples < count; i++)
        AT(block, i, samples) = job->estimate->map[job->set->first + i];
    if (!matrix_is_finite(block))
        return REFUSE("%s: it holds values that are not numbers, which smoothing would spread.",
                      name_of(job->estimate));
    for (size_t i = 0; i < block.rows; i++)
        for (size_t s = 0; s < count; s++)
            out[job->vertices[i]].at[s] =
                (float)(job->plan->absolute ? fabs(AT(block, i, s)) : AT(block, i, s));
    for (size_t v = 0; v < job->links.count && job->nearest; v++)
        if (job->nearest[v] != NO_PATCH)
            out[v] = out[job->vertices[job->nearest[v]]];
    return PIAL_OK;
}

static pial_status morph_run(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const morph_job *job = context;
    run_values *fields[2];
    ALLOCATE(scratch, fields[0], job->links.count);
    ALLOCATE(scratch, fields[1], job->links.count);
    TRY(read_run(fields[0], job, first, count));
    for (size_t step = 1; step <= job->steps; step++)
        smooth_once(fields[step % 2], fields[(step - 1) % 2], job, step);
    const run_values *field = fields[job->steps % 2];
    for (size_t i = 0; i < job->values.rows; i++) {
        const mesh_place *place = &job->places[i];
        const uint32_t *corners = job->plan->sphere->mesh.triangles[place->triangle].corners;
        for (size_t s = 0; s < count; s++) {
            double *target =
                first + s < job->values.columns ? &AT(job->values, i, first + s) : &job->map[i];
            for (int k = 0; k < 3; k++)
                *target += job->plan->weight * place->weights[k] * field[corners[k]].at[s];
        }
    }
    return PIAL_OK;
}

pial_status morph_add(matrix values, double *map, const pial_estimate *estimate,
                      const source_set *set, const morph_plan *plan, const pial_options *options)
{
    SCRATCH(scratch);
    const mesh *sphere = &plan->sphere->mesh;
    morph_job job = {.estimate = estimate,
                     .set = set,
                     .plan = plan,
                     .vertices = estimate->sources->vertices + set->first,
                     .values = values,
                     .map = map};
    TRY(check_belongs(&job));
    TRY(graph_of_mesh(&job.links, scratch, sphere));
    TRY(find_arrivals(&job, scratch, options));
    TRY(find_places(&job, scratch));
    if (plan->steps == SMOOTH_NEAREST) {
        ALLOCATE(scratch, job.nearest, sphere->vertex_count);
        TRY(mesh_patches(job.nearest, sphere, job.vertices, set->count));
    }
    return parallel_tiles(morph_run, &job, values.columns + (map != NULL), RUN, "morphing",
                          options);
}
