#include "forward/bem/panels.h"

#include "geometry/ordering.h"
#include "geometry/spatial.h"

static void narrow(float out[3], vec3 value)
{
    out[0] = (float)value.x;
    out[1] = (float)value.y;
    out[2] = (float)value.z;
}

static panel panel_of(const mesh *shape, size_t t, const uint32_t *nodes, vec3 origin)
{
    vec3 corners[3], area_normal = mesh_area_normal(shape, t), normal = normalize(area_normal);
    for (int k = 0; k < 3; k++)
        corners[k] = subtract(mesh_corner(shape, t, k), origin);
    vec3 center = scale(add(corners[0], add(corners[1], corners[2])), 1.0 / 3);
    double area = norm(area_normal);
    panel made = {.area = (float)area};
    made.flatness = (float)(1.5e-6 * (norm(center) + distance(corners[0], corners[1])));
    narrow(made.center, center);
    narrow(made.normal, normal);
    for (int k = 0; k < 3; k++) {
        vec3 edge = subtract(corners[(k + 1) % 3], corners[k]);
        vec3 slope =
            scale(cross(normal, subtract(corners[(k + 2) % 3], corners[(k + 1) % 3])), 0.5 / area);
        made.vertices[k] = nodes[shape->triangles[t].corners[k]];
        made.lengths[k] = (float)norm(edge);
        made.radius = fmaxf(made.radius, (float)distance(corners[k], center));
        narrow(made.corners[k], corners[k]);
        narrow(made.nodes[k], scale(add(center, corners[k]), 0.5));
        narrow(made.outward[k], normalize(cross(edge, normal)));
        narrow(made.slopes[k], slope);
        narrow(made.curls[k], cross(normal, slope));
    }
    return made;
}

static pial_status compact_order(size_t **out, pool *memory, const vec3 *points, size_t count)
{
    ALLOCATE(memory, *out, count);
    for (size_t i = 0; i < count; i++)
        (*out)[i] = i;
    return order_by_place(*out, count, points, WIDEST_VECTOR);
}

static pial_status add_panels(sheet *surface, pool *memory, const head_boundary *boundary,
                              vec3 origin)
{
    SCRATCH(scratch);
    const mesh *shape = &boundary->mesh;
    vec3 *centers;
    size_t *order;
    panel *panels;
    ALLOCATE(scratch, centers, shape->triangle_count);
    ALLOCATE(memory, panels, shape->triangle_count);
    for (size_t t = 0; t < shape->triangle_count; t++) {
        if (!(norm(mesh_area_normal(shape, t)) > 1e-14))
            return REFUSE("%s: triangle %zu has no area.\nMend the head with `pial head --repair`.",
                          boundary->name, t);
        centers[t] =
            add(mesh_corner(shape, t, 0), add(mesh_corner(shape, t, 1), mesh_corner(shape, t, 2)));
    }
    TRY(compact_order(&order, scratch, centers, shape->triangle_count));
    for (size_t t = 0; t < shape->triangle_count; t++)
        panels[t] = panel_of(shape, order[t], surface->nodes, origin);
    surface->run = (panel_run){panels, shape->triangle_count};
    return PIAL_OK;
}

static pial_status number_apart(sheet *surface, const mesh *shape)
{
    SCRATCH(scratch);
    size_t *order;
    TRY(compact_order(&order, scratch, shape->vertices, shape->vertex_count));
    surface->node_count = shape->vertex_count;
    for (size_t i = 0; i < shape->vertex_count; i++)
        surface->nodes[order[i]] = (uint32_t)i;
    return PIAL_OK;
}

static pial_status number_together(panel_head *made, const bool *last)
{
    enum { MOST_TWINS = 64 };
    SCRATCH(scratch);
    const pial_head *head = made->head;
    vec3 *places = NULL;
    uint32_t **slots = NULL, count = 0;
    size_t total = 0, slot_count = 0;
    for (int pass = 0; pass < 2; pass++)
        for (size_t b = 0; b < head->boundary_count; b++)
            for (size_t v = 0;
                 (last && last[b]) == pass && v < head->boundaries[b].mesh.vertex_count; v++) {
                APPEND(scratch, places, total, head->boundaries[b].mesh.vertices[v]);
                APPEND(scratch, slots, slot_count, &made->sheets[b].nodes[v]);
            }
    point_index *index;
    TRY(point_index_build(&index, scratch, places, total));
    /* Of vertices at one place, the latest names the potential. */
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < total; i++) {
            uint32_t twins[MOST_TWINS], latest = (uint32_t)i;
            size_t found = points_within(twins, MOST_TWINS, index, places[i], 1e-9);
            for (size_t k = 0; k < MIN(found, (size_t)MOST_TWINS); k++)
                latest = MAX(latest, twins[k]);
            if (pass == 1 || latest == i)
                *slots[i] = pass == 0 ? count++ : *slots[latest];
        }
    for (size_t b = 0; b < head->boundary_count; b++)
        made->sheets[b].node_count = count;
    return PIAL_OK;
}

pial_status panel_head_build(panel_head *out, pool *memory, const pial_head *head, bool merged,
                             const bool *last)
{
    box around =
        box_around(head->boundaries[0].mesh.vertices, head->boundaries[0].mesh.vertex_count);
    *out = (panel_head){.head = head, .origin = box_center(around), .merged = merged};
    ALLOCATE(memory, out->sheets, head->boundary_count);
    for (size_t b = 0; b < head->boundary_count; b++) {
        ALLOCATE(memory, out->sheets[b].nodes, head->boundaries[b].mesh.vertex_count);
        if (!merged)
            TRY(number_apart(&out->sheets[b], &head->boundaries[b].mesh));
    }
    if (merged)
        TRY(number_together(out, last));
    for (size_t b = 0; b < head->boundary_count; b++)
        TRY(add_panels(&out->sheets[b], memory, &head->boundaries[b], out->origin));
    return PIAL_OK;
}

void fill_lanes(lane_vectors *out, const vec3 *vectors, size_t count, vec3 origin)
{
    for (size_t lane = 0; lane < WIDEST_VECTOR; lane++)
        for (int axis = 0; axis < 3; axis++)
            out->xyz[axis][lane] =
                (float)coordinate(subtract(vectors[MIN(lane, count - 1)], origin), axis);
}

void point_targets(targets *out, const vec3 *points, size_t count, vec3 origin)
{
    out->are_points = true;
    fill_lanes(&out->center, points, count, origin);
    for (size_t lane = 0; lane < WIDEST_VECTOR; lane++) {
        out->radius[lane] = 0;
        out->area[lane] = lane < count ? 1.0F : 0.0F;
    }
}

/* Dunavant's six-point rule, exact to degree 4: node i has the weight `heavy` on corner i mod 3. */
static float six_point_rule(float hats[3], size_t i)
{
    static const float heavy[2] = {0.108103018F, 0.816847573F},
                       weights[2] = {0.223381590F, 0.109951744F};
    for (size_t k = 0; k < 3; k++)
        hats[k] = k == i % 3 ? heavy[i / 3] : (1 - heavy[i / 3]) / 2;
    return weights[i / 3];
}

/* The same on each quarter of the triangle. Quarter 3 is the middle one. */
static float quartered_rule(float hats[3], size_t i)
{
    size_t quarter = i / NEAR_NODES;
    float weight = six_point_rule(hats, i % NEAR_NODES);
    for (size_t k = 0; k < 3; k++)
        hats[k] = quarter == 3 ? (1 - hats[k]) / 2 : (hats[k] + (float)(k == quarter)) / 2;
    return weight / 4;
}

static void put_node(lane_vectors *node, size_t lane, const panel *from, const float hats[3])
{
    for (int axis = 0; axis < 3; axis++) {
        float first = from->corners[0][axis];
        node->xyz[axis][lane] = first + (hats[1] * (from->corners[1][axis] - first) +
                                         hats[2] * (from->corners[2][axis] - first));
    }
}

void panel_targets(targets *out, const panel *panels, size_t count)
{
    out->are_points = false;
    for (size_t lane = 0; lane < WIDEST_VECTOR; lane++) {
        const panel *from = &panels[MIN(lane, count - 1)];
        float hats[3];
        out->radius[lane] = from->radius;
        out->area[lane] = lane < count ? from->area : 0;
        for (int axis = 0; axis < 3; axis++) {
            out->center.xyz[axis][lane] = from->center[axis];
            for (size_t i = 0; i < FAR_NODES; i++)
                out->far[i].xyz[axis][lane] = from->nodes[i][axis];
        }
        for (size_t i = 0; i < NEAR_NODES; i++) {
            out->near_weights[i] = six_point_rule(hats, i);
            put_node(&out->near[i], lane, from, hats);
        }
        for (size_t i = 0; i < CLOSE_NODES; i++) {
            out->close_weights[i] = quartered_rule(hats, i);
            put_node(&out->close[i], lane, from, hats);
        }
    }
}
