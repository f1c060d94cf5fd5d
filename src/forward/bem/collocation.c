/* Linear collocation (de Munck 1992) with the isolated-skull correction (Hämäläinen and Sarvas
 * 1989). At each vertex, with v the source's potential in an unbounded medium of 1 S/m,
 *     K V = ½(σ inside + σ outside) V + Σ (σ inside − σ outside) D V = v.
 * Behind a skull V is a small difference of large terms. So V is split into U, that of the brain
 * alone in air, and a rest, for which K (V − U) = σ skull (D − ½) U, with U on the inner skull. */
#include "base/machine.h"
#include "base/parallel.h"
#include "forward/bem/cached.h"
#include "forward/bem/readings.h"
#include "linalg/blas.h"
#include "linalg/tiled.h"

typedef struct {
    panel_head panels;
    coil_set coils;
    pole_set poles;
    size_t *offsets;       /* of each boundary's nodes among all */
    vec3 *positions;       /* of all nodes */
    float *places;         /* the same for the kernel */
    float *normals;        /* as long as a third of the area around each node */
    single_matrix weights; /* the nodes that have source terms × columns */
} collocation_state;

static pial_status place_nodes(collocation_state *state, pool *memory)
{
    const pial_head *head = state->panels.head;
    ALLOCATE(memory, state->offsets, head->boundary_count + 1);
    for (size_t b = 0; b < head->boundary_count; b++)
        state->offsets[b + 1] = state->offsets[b] + state->panels.sheets[b].node_count;
    ALLOCATE(memory, state->positions, state->offsets[head->boundary_count]);
    ALLOCATE_2D(memory, state->places, state->offsets[head->boundary_count], 3);
    ALLOCATE_2D(memory, state->normals, state->offsets[head->boundary_count], 3);
    for (size_t b = 0; b < head->boundary_count; b++) {
        const sheet *surface = &state->panels.sheets[b];
        for (size_t v = 0; v < surface->node_count; v++)
            state->positions[state->offsets[b] + surface->nodes[v]] =
                head->boundaries[b].mesh.vertices[v];
        for (size_t i = 0; i < 3 * surface->run.count; i++) {
            const panel *one = &surface->run.panels[i / 3];
            size_t at = 3 * (state->offsets[b] + one->vertices[i % 3]);
            for (size_t axis = 0; axis < 3; axis++) {
                state->places[at + axis] = one->corners[i % 3][axis];
                state->normals[at + axis] += one->normal[axis] * one->area / 3;
            }
        }
    }
    return PIAL_OK;
}

/* The potentials are values at the nodes, so the nodes are the rule too, as in MNE. */
static void field_of_nodes(lane_rows sums, lane_rows spare, const targets *at,
                           const lane_vectors *directions, size_t boundary, const gain_model *model)
{
    (void)spare;
    const collocation_state *state = model->state;
    size_t first = 3 * state->offsets[boundary];
    layer_kernels_in_use()->point_curls(sums, &at->center, directions, state->places + first,
                                        state->normals + first,
                                        state->panels.sheets[boundary].node_count);
}

typedef struct {
    const collocation_state *state;
    size_t from, at; /* boundaries */
    single_matrix block;
} block_job;

static pial_status fill_columns(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const block_job *job = context;
    const collocation_state *state = job->state;
    single_matrix tile;
    targets at;
    TRY(single_new(&tile, scratch, job->block.rows, count));
    for (size_t i = 0; i < count; i += WIDEST_VECTOR) {
        point_targets(&at, state->positions + state->offsets[job->at] + first + i,
                      MIN(count - i, (size_t)WIDEST_VECTOR), state->panels.origin);
        layer_kernels_in_use()->layers((lane_rows){0}, rows_from(tile, i), 0, &at,
                                       state->panels.sheets[job->from].run);
    }
    single_copy(single_block(job->block, 0, tile.rows, first, count), tile);
    return PIAL_OK;
}

/* From its own vertex a smooth surface fills half the sphere, but the flat triangles around it
 * fill nothing. Half of what is missing goes to the vertex, and half to its neighbours. */
static pial_status add_missing_angles(single_matrix block, const sheet *surface)
{
    enum { STRIP = 320 };
    SCRATCH(scratch);
    double *missing, *around;
    ALLOCATE(scratch, missing, block.rows);
    ALLOCATE(scratch, around, block.rows);
#pragma omp parallel for
    for (size_t first = 0; first < block.rows; first += STRIP)
        for (size_t from = 0; from < block.rows; from++) {
            const float *row = &AT(block, from, 0);
            size_t end = MIN(first + STRIP, block.rows);
#pragma omp simd
            for (size_t at = first; at < end; at++)
                missing[at] -= row[at];
        }
    for (size_t i = 0; i < 3 * surface->run.count; i++)
        around[surface->run.panels[i / 3].vertices[i % 3]]++;
    for (size_t i = 0; i < 3 * surface->run.count; i++) {
        const uint32_t *corners = surface->run.panels[i / 3].vertices;
        size_t at = corners[i % 3];
        for (size_t k = 0; k < 3; k++)
            AT(block, corners[k], at) +=
                (float)((missing[at] - 0.5) / around[at] / (corners[k] == at ? 2 : 4));
    }
    return PIAL_OK;
}

static single_matrix block_of(single_matrix all, const collocation_state *state, size_t from,
                              size_t at)
{
    const size_t *offsets = state->offsets;
    return single_block(all, offsets[from], offsets[from + 1] - offsets[from], offsets[at],
                        offsets[at + 1] - offsets[at]);
}

/* Dᵀ of all boundaries at all nodes. */
static pial_status assemble(single_matrix *out, pool *memory, const collocation_state *state,
                            const pial_options *options)
{
    size_t count = state->panels.head->boundary_count;
    TRY(single_new(out, memory, state->offsets[count], state->offsets[count]));
    for (size_t pair = 0; pair < count * count; pair++) {
        block_job job = {state, pair / count, pair % count,
                         block_of(*out, state, pair / count, pair % count)};
        TRY(say_progress(options, "integrating over the head", pair, count * count));
        TRY(parallel_tiles(fill_columns, &job, job.block.columns, 3 * WIDEST_VECTOR, NULL, NULL));
        if (job.from == job.at)
            TRY(add_missing_angles(job.block, &state->panels.sheets[job.at]));
    }
    return PIAL_OK;
}

/* Turns Dᵀ into Kᵀ for the first `count` layers in air, with the mean over the outermost of them
 * added to fix the constant, and factors it. */
static pial_status factor_layers(single_matrix dual, int **pivots, pool *memory,
                                 const collocation_state *state, size_t count)
{
    const pial_head *head = state->panels.head;
    for (size_t b = 0; b < count; b++) {
        double inside = head_conductivity(head, b),
               outside = b + 1 < count ? head_conductivity(head, b + 1) : 0;
#pragma omp parallel for
        for (size_t from = state->offsets[b]; from < state->offsets[b + 1]; from++) {
            float jump = (float)(inside - outside),
                  mean = b + 1 < count
                             ? 0
                             : (float)(inside / (double)state->panels.sheets[b].node_count),
                  *row = &AT(dual, from, 0);
#pragma omp simd
            for (size_t at = 0; at < dual.columns; at++)
                row[at] = jump * row[at] + mean;
            row[from] += (float)((inside + outside) / 2);
        }
    }
    ALLOCATE(memory, *pivots, dual.rows);
    return tiled_lu(dual, *pivots);
}

/* With y the solution of Kᵀ y = e, the brain alone is read by e + σ skull (Dᵀ − ½) y. On the inner
 * skull that equation itself says what Dᵀ y is, so D need not be kept. */
static void read_through_skull(single_matrix inner, single_matrix solved,
                               const collocation_state *state, size_t skull)
{
    double inside = head_conductivity(state->panels.head, skull - 1),
           bone = head_conductivity(state->panels.head, skull);
    for (size_t node = state->offsets[skull - 1]; node < state->offsets[skull]; node++)
        for (size_t c = 0; c < inner.columns; c++)
            AT(inner, node, c) =
                (float)(inside * (AT(inner, node, c) - bone * AT(solved, node, c)) /
                        (inside - bone));
}

/* Kᵀ of the whole head, and that of the layers inside its skull, which without one has no rows. */
typedef struct {
    single_matrix all, inner;
    int *all_pivots, *inner_pivots;
} factors;

static pial_status factor(factors *out, pool *memory, const collocation_state *state,
                          size_t inner_layers, const pial_options *options)
{
    size_t nodes = out->inner.rows;
    blas_warn_if_slow(options);
    TRY(assemble(&out->all, memory, state, options));
    TRY(say_progress(options, "solving the head", 0, 1));
    if (nodes) {
        TRY(single_new(&out->inner, memory, nodes, nodes));
        single_copy(out->inner, single_block(out->all, 0, nodes, 0, nodes));
        TRY(factor_layers(out->inner, &out->inner_pivots, memory, state, inner_layers));
    }
    return factor_layers(out->all, &out->all_pivots, memory, state,
                         state->panels.head->boundary_count);
}

static pial_status find_factors(factors *out, pool *memory, const collocation_state *state,
                                size_t inner_layers, const pial_options *options)
{
    size_t layers = state->panels.head->boundary_count, all = state->offsets[layers];
    size_t inner = inner_layers < layers ? state->offsets[inner_layers] : 0;
    const char *method;
    cached_head cached;
    *out = (factors){.all = single_shape(all, all), .inner = single_shape(inner, inner)};
    TRY(pool_print(&method, memory, "collocation of %zu inner layers", inner_layers));
    TRY(cached_head_find(&cached, memory, &state->panels, method, options));
    if (!cached.found.count)
        TRY(factor(out, memory, state, inner_layers, options));
    void *places[] = {&out->all.data, &out->inner.data, &out->all_pivots, &out->inner_pivots};
    byte_run runs[] = {bytes_of(out->all),
                       bytes_of(out->inner),
                       {out->all_pivots, all * sizeof(int)},
                       {out->inner_pivots, inner * sizeof(int)}};
    for (size_t i = 0; cached.found.count && i < COUNT_OF(runs); i++)
        TRY(cached_part(places[i], &cached, i, runs[i].size));
    if (cached.cache && !cached.found.count)
        cached.cache->keep(cached.cache, cached.key, (byte_runs){runs, COUNT_OF(runs)}, options);
    return PIAL_OK;
}

static pial_status solve(collocation_state *state, pool *memory, single_matrix sides,
                         size_t inner_layers, const pial_options *options)
{
    SCRATCH(scratch);
    size_t nodes = state->offsets[inner_layers];
    factors head;
    TRY(find_factors(&head, scratch, state, inner_layers, options));
    TRY(single_new(&state->weights, memory, nodes, sides.columns));
    single_copy(state->weights, single_block(sides, 0, nodes, 0, sides.columns));
    if (!head.inner.rows)
        return tiled_lu_solve(head.all, head.all_pivots, state->weights);
    TRY(tiled_lu_solve(head.all, head.all_pivots, sides));
    read_through_skull(state->weights, sides, state, inner_layers);
    return tiled_lu_solve(head.inner, head.inner_pivots, state->weights);
}

/* Inside the head, σ V = v − Σ (σ inside − σ outside) D V. */
static pial_status read_contacts(const readings *sides, gain_model *model)
{
    SCRATCH(scratch);
    const pial_head *head = model->head;
    pole *poles;
    probe *probes;
    size_t count = 0;
    ALLOCATE(scratch, poles, model->electrode_count);
    ALLOCATE(scratch, probes, model->electrode_count);
    for (const electrode *one = model->electrodes; one < model->electrodes + model->electrode_count;
         one++)
        if (!one->on_scalp)
            poles[count++] = (pole){one->column, one->position,
                                    1 / head_conductivity(head, one->domain), one->radius};
    for (size_t b = 0; b < head->boundary_count; b++) {
        double jump =
            head_conductivity(head, b) - head_conductivity(head, head->boundaries[b].outer);
        for (size_t i = 0; i < count; i++)
            probes[i] = (probe){poles[i].column, poles[i].position, 0, -jump * poles[i].weight};
        TRY(read_probes(sides, b, probes, count));
    }
    return pole_set_build(&((collocation_state *)model->state)->poles, MEMORY(model), poles, count);
}

/* The layers inside the skull; all of them if there is no skull. */
static size_t isolated_layers(const gain_model *model)
{
    const pial_head *head = model->head;
    size_t count = 0;
    while (count < head->domain_count && model->domains.intracranial[count])
        count++;
    bool has_skull = count < head->domain_count &&
                     head_conductivity(head, count) < head_conductivity(head, count - 1) / 4;
    return has_skull ? count : head->domain_count;
}

static pial_status prepare(gain_model *model, const pial_options *options)
{
    const pial_head *head = model->head;
    if (!head->nested)
        return REFUSE("%s: collocation needs a nested head.\nTake --model bem.", name_of(head));
    SCRATCH(scratch);
    collocation_state *state;
    single_matrix all;
    ALLOCATE(MEMORY(model), state, 1);
    model->state = state;
    TRY(panel_head_build(&state->panels, MEMORY(model), head, false, NULL));
    TRY(place_nodes(state, MEMORY(model)));
    size_t inner_layers = isolated_layers(model);
    double entries =
        pow((double)state->offsets[head->boundary_count], 2) +
        (inner_layers < head->boundary_count ? pow((double)state->offsets[inner_layers], 2) : 0);
    TRY(check_memory(sizeof(float) * entries, "this head", FEWER_VERTICES));
    TRY(coil_set_build(&state->coils, model, MEMORY(model), NULL));
    readings sides = {.panels = &state->panels};
    ALLOCATE(scratch, sides.potentials, head->boundary_count);
    TRY(single_new(&all, scratch, state->offsets[head->boundary_count], model->columns));
    for (size_t b = 0; b < head->boundary_count; b++)
        sides.potentials[b] = single_block(all, state->offsets[b],
                                           state->panels.sheets[b].node_count, 0, all.columns);
    read_scalp(&sides, model);
    TRY(read_contacts(&sides, model));
    TRY(read_coils(&sides, model, &state->coils, field_of_nodes, options));
    /* The vertices sample a source's potential, so it must be about half an edge away. */
    panel_run innermost = state->panels.sheets[0].run;
    for (size_t t = 0; t < innermost.count; t++)
        model->clearance += innermost.panels[t].lengths[0] / (2.0 * (double)innermost.count);
    return solve(state, MEMORY(model), all, inner_layers, options);
}

static void node_potentials(lane_rows out, const lane_vectors *points,
                            const lane_vectors *directions, const void *context)
{
    const collocation_state *state = context;
    layer_kernels_in_use()->point_gradients(out, points, directions, state->places,
                                            state->weights.rows);
}

static pial_status gain(matrix out, const gain_model *model, dipole_batch batch)
{
    const collocation_state *state = model->state;
    TRY(add_weighted_terms(out, batch, state->panels.origin, state->weights, node_potentials,
                           state));
    TRY(add_potentials(out, &state->poles, batch));
    return add_primary_fields(out, &state->coils, batch);
}

const head_model head_model_collocation = {
    .name = "collocation", .shape = shape_from_surfaces, .prepare = prepare, .gain = gain};
