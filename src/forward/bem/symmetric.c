/* The symmetric BEM as a head model. The matrix is symmetric, so it is solved once for each sensor
 * rather than for each source. A gain is then that solution times the source's terms. */
#include "forward/bem/contacts.h"
#include "forward/bem/galerkin.h"

/* What the gain of a source in one domain needs. */
typedef struct {
    const panel_head *panels;
    size_t domain;
    pole_set poles;
    single_matrix weights; /* for each of its boundaries: a row for each node, then each panel */
} source_domain;

typedef struct {
    panel_head panels;
    coil_set coils;
    source_domain *domains;
    size_t domain_count;
} symmetric_state;

/* By parts, the integral is the single layer of n × ∇V (Ferguson et al. 1994). */
static void field_of_panels(lane_rows sums, lane_rows spare, const targets *at,
                            const lane_vectors *directions, size_t boundary,
                            const gain_model *model)
{
    panel_run run = ((const symmetric_state *)model->state)->panels.sheets[boundary].run;
    layer_kernels_in_use()->layers(spare, (lane_rows){0}, 1, at, run);
    layer_kernels_in_use()->curls(sums, spare, directions, run);
}

static pial_status fill_sides(galerkin *matrices, const gain_model *model, const identity *terms,
                              size_t count, const pial_options *options)
{
    SCRATCH(scratch);
    const symmetric_state *state = model->state;
    block_system *system = &matrices->system;
    size_t boundaries = model->head->boundary_count;
    readings sides = {.panels = &state->panels};
    ALLOCATE(scratch, sides.potentials, boundaries);
    ALLOCATE(scratch, sides.currents, boundaries);
    for (size_t b = 0; b < boundaries; b++) {
        TRY(blocks_get(&sides.potentials[b], system, matrices->potentials[b], system->count));
        if (matrices->currents[b] != NO_INDEX)
            TRY(blocks_get(&sides.currents[b], system, matrices->currents[b], system->count));
    }
    read_scalp(&sides, model);
    TRY(read_identities(&sides, terms, count));
    return read_coils(&sides, model, &state->coils, field_of_panels, options);
}

/* A dipole q has the terms −s q·∇D for the potentials' equations and s q·∇S/σ for the currents'. */
static pial_status gather_weights(source_domain *out, pool *memory, galerkin *matrices)
{
    const pial_head *head = out->panels->head;
    block_system *system = &matrices->system;
    size_t rows = 0, columns = system->sizes[system->count];
    for (size_t b = 0; b < head->boundary_count; b++)
        if (boundary_side(&head->boundaries[b], out->domain))
            rows += out->panels->sheets[b].node_count + out->panels->sheets[b].run.count;
    TRY(single_new(&out->weights, memory, rows, columns));
    for (size_t b = 0, row = 0; b < head->boundary_count; b++) {
        int side = boundary_side(&head->boundaries[b], out->domain);
        size_t blocks[2] = {matrices->potentials[b], matrices->currents[b]};
        size_t sizes[2] = {out->panels->sheets[b].node_count, out->panels->sheets[b].run.count};
        double factors[2] = {-side, side / head_conductivity(head, out->domain)};
        for (int k = 0; side && k < 2; row += sizes[k++]) {
            single_matrix solved, part = single_block(out->weights, row, sizes[k], 0, columns);
            if (blocks[k] == NO_INDEX)
                continue;
            TRY(blocks_get(&solved, system, blocks[k], system->count));
            single_copy(part, solved);
            single_scale(part, (float)factors[k]);
        }
    }
    return PIAL_OK;
}

static pial_status solve(galerkin *matrices, pool *memory, const pial_options *options)
{
    block_system *system = &matrices->system;
    cached_head cached;
    TRY(cached_head_find(&cached, memory, matrices->panels, "symmetric", options));
    if (cached.found.count) {
        TRY(blocks_recall(system, &cached));
    } else {
        TRY(galerkin_assemble(matrices, options));
        TRY(galerkin_deflate(matrices));
    }
    /* In a nested head only the innermost surface, which comes last, has source terms. */
    size_t needed =
        matrices->panels->head->nested ? MIN(matrices->potentials[0], matrices->currents[0]) : 0;
    TRY(blocks_eliminate(system, system->count, cached.cache ? 0 : needed, options));
    if (cached.cache && !cached.found.count)
        TRY(blocks_keep(system, &cached, options));
    return blocks_substitute(system, needed);
}

static pial_status prepare(gain_model *model, const pial_options *options)
{
    SCRATCH(scratch);
    const pial_head *head = model->head;
    symmetric_state *state;
    galerkin matrices;
    identity *terms;
    size_t term_count;
    ALLOCATE(MEMORY(model), state, 1);
    model->state = state;
    TRY(panel_head_build(&state->panels, MEMORY(model), head, !head->nested, NULL));
    TRY(coil_set_build(&state->coils, model, MEMORY(model), NULL));
    TRY(contact_identities(&terms, &term_count, scratch, model));
    TRY(galerkin_lay_out(&matrices, scratch, &state->panels, NULL, model->columns));
    TRY(fill_sides(&matrices, model, terms, term_count, options));
    TRY(solve(&matrices, scratch, options));
    for (size_t domain = 0; domain < head->domain_count; domain++) {
        source_domain made = {.panels = &state->panels, .domain = domain};
        if (!model->domains.holds_sources[domain])
            continue;
        TRY(gather_weights(&made, MEMORY(model), &matrices));
        TRY(identity_poles(&made.poles, MEMORY(model), terms, term_count, head, domain));
        APPEND(MEMORY(model), state->domains, state->domain_count, made);
    }
    return PIAL_OK;
}

static void layer_gradients(lane_rows out, const lane_vectors *points,
                            const lane_vectors *directions, const void *context)
{
    const source_domain *where = context;
    const pial_head *head = where->panels->head;
    for (size_t b = 0; b < head->boundary_count; b++) {
        const sheet *surface = &where->panels->sheets[b];
        if (!boundary_side(&head->boundaries[b], where->domain))
            continue;
        lane_rows of_panels = {out.data + surface->node_count * out.stride, out.stride};
        layer_kernels_in_use()->gradients(of_panels, out, points, directions, surface->run);
        out.data = of_panels.data + surface->run.count * out.stride;
    }
}

static const source_domain *domain_of(const gain_model *model, vec3 point)
{
    const symmetric_state *state = model->state;
    size_t domain = state->domain_count > 1 ? domain_at(&model->domains, point) : AIR,
           i = state->domain_count - 1;
    while (i > 0 && state->domains[i].domain != domain)
        i--;
    return &state->domains[i];
}

static pial_status gain(matrix out, const gain_model *model, dipole_batch batch)
{
    const symmetric_state *state = model->state;
    size_t components = batch_components(batch);
    for (size_t first = 0, end = 1; first < batch.count; first = end++) {
        const source_domain *where = domain_of(model, batch.points[first]);
        while (end < batch.count && domain_of(model, batch.points[end]) == where)
            end++;
        dipole_batch part = batch_part(batch, first, end - first);
        matrix rows = matrix_rows(out, first * components, part.count * components);
        TRY(add_weighted_terms(rows, part, state->panels.origin, where->weights, layer_gradients,
                               where));
        TRY(add_potentials(rows, &where->poles, part));
    }
    return add_primary_fields(out, &state->coils, batch);
}

const head_model head_model_bem = {
    .name = "bem", .shape = shape_from_surfaces, .prepare = prepare, .gain = gain};
