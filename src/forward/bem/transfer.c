#include "forward/transfer.h"

#include "forward/bem/galerkin.h"
#include "forward/domains.h"
#include "geometry/laplacian.h"

/* For each boundary: +1 if it bounds the part with its normals pointing out, -1 if in, else 0. */
static int side_of(const head_boundary *boundary, const bool *brain, bool whole)
{
    bool inner = boundary->inner != AIR && (whole || brain[boundary->inner]);
    bool outer = boundary->outer != AIR && (whole || brain[boundary->outer]);
    return inner - outer;
}

/* The outside of the brain or of the whole head as one mesh, and the node of each of its vertices.
 */
static pial_status outside_of(mesh *out, uint32_t **nodes, pool *memory, const panel_head *panels,
                              const bool *brain, bool whole)
{
    SCRATCH(scratch);
    size_t *numbers, count = 0; /* of each node's vertex, from 1 */
    ALLOCATE(scratch, numbers, panels->sheets[0].node_count);
    *out = (mesh){0};
    ALLOCATE(memory, *nodes, panels->sheets[0].node_count);
    for (size_t b = 0; b < panels->head->boundary_count; b++) {
        const mesh *shape = &panels->head->boundaries[b].mesh;
        const uint32_t *own = panels->sheets[b].nodes;
        int side = side_of(&panels->head->boundaries[b], brain, whole);
        for (size_t v = 0; side && v < shape->vertex_count; v++)
            if (!numbers[own[v]]) {
                APPEND(memory, out->vertices, out->vertex_count, shape->vertices[v]);
                (*nodes)[count++] = own[v];
                numbers[own[v]] = count;
            }
        for (size_t t = 0; side && t < shape->triangle_count; t++) {
            triangle made;
            for (int k = 0; k < 3; k++)
                made.corners[side > 0 ? k : 2 - k] =
                    (uint32_t)numbers[own[shape->triangles[t].corners[k]]] - 1;
            APPEND(memory, out->triangles, out->triangle_count, made);
        }
    }
    return PIAL_OK;
}

/* Between two domains the halves of V that the traces leave over cancel. With the brain left out,
 * its surface keeps the other side's: ∓½ ∫ V in the equation of each current. */
static pial_status add_traces(galerkin *matrices, const bool *brain)
{
    const panel_head *panels = matrices->panels;
    for (size_t b = 0; b < panels->head->boundary_count; b++) {
        int side = side_of(&panels->head->boundaries[b], brain, false);
        single_matrix block;
        if (!side)
            continue;
        TRY(blocks_get(&block, &matrices->system, matrices->currents[b], matrices->potentials[b]));
        for (size_t t = 0; t < block.rows; t++) {
            const panel *one = &panels->sheets[b].run.panels[t];
            for (int k = 0; k < 3; k++)
                AT(block, t, one->vertices[k]) -= (float)side * one->area / 6;
        }
    }
    return PIAL_OK;
}

/* After the currents are eliminated, the outer potentials x and the brain's φ obey A x + B φ = 0.
 * Gives A⁻¹B, whose columns are the last nodes. */
static pial_status solve_outer(single_matrix *out, pool *memory, const panel_head *panels,
                               const bool *brain, size_t known, const pial_options *options)
{
    galerkin matrices;
    single_matrix block;
    TRY(galerkin_lay_out(&matrices, memory, panels, brain, 0));
    TRY(galerkin_assemble(&matrices, options));
    TRY(add_traces(&matrices, brain));
    size_t last = matrices.system.count - 1;
    TRY(blocks_eliminate(&matrices.system, last, last, options));
    TRY(blocks_get(&block, &matrices.system, last, last));
    size_t unknown = block.rows - known;
    single_matrix factor = single_block(block, 0, unknown, 0, unknown);
    *out = single_block(block, 0, unknown, unknown, known);
    return block_solve(factor, *out);
}

/* The BEM's unknowns are the linear functions that fit the potentials best, not their values at the
 * vertices. Where a potential curves, the two differ by h² Δφ / 16 on triangles of side h. This is
 * that share of the cotangent sum Σ w (φⱼ − φᵢ) = (√3/2) h² Δφ. */
#define SAG 0.0722

static pial_status to_point_values(pial_transfer *transfer)
{
    SCRATCH(scratch);
    laplacian brain, scalp;
    matrix map = transfer->map, taking;
    TRY(laplacian_of_mesh(&brain, scratch, &transfer->brain));
    TRY(laplacian_of_mesh(&scalp, scratch, &transfer->scalp));
    TRY(matrix_clone(&taking, scratch, map));
#pragma omp parallel for
    for (size_t i = 0; i < map.rows; i++)
        for (size_t j = 0; j < map.columns; j++)
            for (size_t k = brain.links.starts[j]; k < brain.links.starts[j + 1]; k++)
                AT(taking, i, j) -=
                    SAG * brain.weights[k] * (AT(map, i, brain.links.neighbors[k]) - AT(map, i, j));
    matrix_copy(map, taking);
#pragma omp parallel for
    for (size_t i = 0; i < map.rows; i++)
        for (size_t k = scalp.links.starts[i]; k < scalp.links.starts[i + 1]; k++) {
            double weight = SAG * scalp.weights[k];
            vector_add(row_of(map, i), weight, row_of(taking, scalp.links.neighbors[k]),
                       map.columns);
            vector_add(row_of(map, i), -weight, row_of(taking, i), map.columns);
        }
    return PIAL_OK;
}

/* A constant maps to itself. This removes the quadrature's part in 10,000. */
static pial_status make_rows_sum_to_one(matrix map)
{
    for (size_t i = 0; i < map.rows; i++) {
        double sum = 0;
        for (size_t j = 0; j < map.columns; j++)
            sum += AT(map, i, j);
        if (!(fabs(sum - 1) < 0.02))
            return FAIL(PIAL_ERROR_NUMERICAL,
                        "a constant potential on the brain gives %.3g times itself on the "
                        "scalp.\nCheck the head with `pial head`.",
                        sum);
        vector_scale(row_of(map, i), 1 / sum, map.columns);
    }
    return PIAL_OK;
}

static pial_status mark_brain_boundaries(bool **out, head_domains *domains, pool *memory,
                                         const pial_head *head)
{
    TRY(domains_build(domains, memory, head));
    if (!domains->indices)
        return REFUSE("%s: the transfer to the scalp needs a head of surfaces.\nGive --head.",
                      name_of(head));
    ALLOCATE(memory, *out, head->boundary_count);
    for (size_t b = 0; b < head->boundary_count; b++) {
        const head_boundary *boundary = &head->boundaries[b];
        (*out)[b] = (boundary->inner != AIR && domains->holds_sources[boundary->inner]) ||
                    (boundary->outer != AIR && domains->holds_sources[boundary->outer]);
        if ((*out)[b] && boundary_side(boundary, AIR))
            return REFUSE("%s: this head has no layer between the brain and the air.\nGive a head "
                          "with a skull and a scalp; `pial head` can add them.",
                          name_of(head));
    }
    return PIAL_OK;
}

pial_status transfer_check_head(const pial_head *head)
{
    SCRATCH(scratch);
    head_domains domains;
    bool *of_brain;
    return mark_brain_boundaries(&of_brain, &domains, scratch, head);
}

pial_status transfer_compute(pial_transfer **out, const pial_head *head,
                             const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_transfer *transfer = NULL;
    head_domains domains;
    panel_head panels;
    bool *of_brain;
    uint32_t *brain_nodes, *scalp_nodes;
    TRY(mark_brain_boundaries(&of_brain, &domains, scratch, head));
    CREATE(transfer, NOUN_TRANSFER);
    SHARE(transfer, head, head);
    pool *memory = MEMORY(transfer);
    TRY(panel_head_build(&panels, scratch, head, true, of_brain));
    TRY(outside_of(&transfer->brain, &brain_nodes, memory, &panels, domains.holds_sources, false));
    TRY(outside_of(&transfer->scalp, &scalp_nodes, memory, &panels, domains.holds_sources, true));
    size_t first = panels.sheets[0].node_count;
    for (size_t b = 0; b < head->boundary_count; b++)
        for (size_t v = 0; of_brain[b] && v < head->boundaries[b].mesh.vertex_count; v++)
            first = MIN(first, panels.sheets[b].nodes[v]);
    single_matrix solved;
    TRY(solve_outer(&solved, scratch, &panels, domains.holds_sources,
                    panels.sheets[0].node_count - first, options));
    TRY(matrix_new(&transfer->map, memory, transfer->scalp.vertex_count,
                   transfer->brain.vertex_count));
    for (size_t i = 0; i < transfer->map.rows; i++)
        for (size_t j = 0; j < transfer->map.columns; j++)
            AT(transfer->map, i, j) = -AT(solved, scalp_nodes[i], brain_nodes[j] - first);
    pool_clear(scratch);
    TRY_AT(name_of(head), make_rows_sum_to_one(transfer->map));
    TRY(to_point_values(transfer));
    *out = retain(transfer);
    return PIAL_OK;
}
