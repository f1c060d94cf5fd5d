/* Moving vertices until surfaces no longer cross. */
#include "geometry/crossing.h"
#include "geometry/repair.h"
#include "geometry/spatial.h"
#include "geometry/topology.h"

enum { MOST_ROUNDS = 40 };

/* Raises each value to `share` of the greatest among its neighbours. */
static pial_status spread(double *values, const graph *links, double share)
{
    SCRATCH(scratch);
    double *before;
    DUPLICATE(scratch, before, values, links->count);
    for (size_t v = 0; v < links->count; v++)
        for (size_t k = links->starts[v]; k < links->starts[v + 1]; k++)
            values[v] = MAX(values[v], share * before[links->neighbors[k]]);
    return PIAL_OK;
}

static void raise_corners(double *values, triangle face, double value)
{
    for (int k = 0; k < 3; k++)
        values[face.corners[k]] = MAX(values[face.corners[k]], value);
}

static void smooth(mesh *shape, const graph *links, const double *weights)
{
    for (size_t v = 0; v < shape->vertex_count; v++) {
        vec3 sum = {0};
        if (!(weights[v] > 0))
            continue;
        for (size_t k = links->starts[v]; k < links->starts[v + 1]; k++)
            sum = add(sum, subtract(shape->vertices[links->neighbors[k]], shape->vertices[v]));
        shape->vertices[v] =
            add_scaled(shape->vertices[v],
                       weights[v] / (double)(links->starts[v + 1] - links->starts[v]), sum);
    }
}

pial_status mesh_untangle(mesh *shape)
{
    SCRATCH(scratch);
    graph links = {0};
    for (int round = 0; round < MOST_ROUNDS; round++) {
        SCRATCH(of_round);
        point_pair *pairs;
        double *weights;
        size_t count;
        TRY(mesh_crossings(&pairs, &count, of_round, shape));
        if (!count || count > shape->triangle_count)
            break;
        if (!round)
            TRY(graph_of_mesh(&links, scratch, shape));
        ALLOCATE(of_round, weights, shape->vertex_count);
        for (size_t i = 0; i < count; i++) {
            raise_corners(weights, shape->triangles[pairs[i].a], 0.5);
            raise_corners(weights, shape->triangles[pairs[i].b], 0.5);
        }
        for (int ring = 0; ring < round / 4; ring++) /* a stubborn knot gets more room */
            TRY(spread(weights, &links, 0.9));
        for (int sweep = 0; sweep <= round; sweep++)
            smooth(shape, &links, weights);
    }
    return PIAL_OK;
}

/* How far each vertex of `outer` must move. Edges can cross between vertices that are all clear. */
static pial_status find_lifts(double *lifts, const mesh *outer, const mesh *inner,
                              const mesh_index *of_inner, double gap)
{
    SCRATCH(scratch);
    mesh_index *of_outer;
    mesh both = {0};
    point_pair *pairs;
    size_t count;
    TRY(mesh_index_build(&of_outer, scratch, outer));
    for (size_t v = 0; v < outer->vertex_count; v++)
        lifts[v] = fmax(0, gap + mesh_depth(of_inner, outer->vertices[v]));
    for (size_t v = 0; v < inner->vertex_count; v++) {
        double lift = gap - mesh_depth(of_outer, inner->vertices[v]);
        if (lift > 0)
            raise_corners(
                lifts, outer->triangles[mesh_nearest(of_outer, inner->vertices[v]).triangle], lift);
    }
    TRY(mesh_append(&both, scratch, outer));
    TRY(mesh_append(&both, scratch, inner));
    TRY(mesh_crossings(&pairs, &count, scratch, &both));
    for (size_t i = 0; i < count; i++)
        if (pairs[i].a < outer->triangle_count && pairs[i].b >= outer->triangle_count)
            raise_corners(lifts, outer->triangles[pairs[i].a], gap);
    return PIAL_OK;
}

pial_status mesh_push_out(mesh *outer, const mesh *inner, double gap)
{
    SCRATCH(scratch);
    mesh_index *of_inner;
    double *lifts;
    TRY(mesh_index_build(&of_inner, scratch, inner));
    ALLOCATE(scratch, lifts, outer->vertex_count);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        bool clear = true;
        TRY(find_lifts(lifts, outer, inner, of_inner, gap));
        for (size_t v = 0; v < outer->vertex_count; v++)
            clear &= lifts[v] < 0.2 * gap;
        if (clear)
            break;
        /* Along the inner surface's normal, which a dent in the outer one does not disturb. */
        for (size_t v = 0; v < outer->vertex_count; v++)
            if (lifts[v] > 0) {
                mesh_place place = mesh_nearest(of_inner, outer->vertices[v]);
                outer->vertices[v] =
                    add_scaled(outer->vertices[v], lifts[v], mesh_normal_at(of_inner, &place));
            }
        TRY(mesh_untangle(outer));
    }
    return PIAL_OK;
}
