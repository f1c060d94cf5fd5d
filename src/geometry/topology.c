#include "geometry/topology.h"

#include "geometry/graph.h"
#include "geometry/spatial.h"

#include <string.h>

/* With more pieces than this, a mesh is debris, and cavities are not looked for. */
enum { MOST_PIECES = 64 };

static uint32_t find_twin(const mesh *shape, const graph *around, uint32_t side)
{
    uint32_t a = side_start(shape, side), b = side_end(shape, side), twin = OPEN_SIDE;
    for (size_t i = around->starts[a]; i < around->starts[a + 1]; i++) {
        uint32_t t = around->neighbors[i];
        const uint32_t *corners = shape->triangles[t].corners;
        uint32_t at = (corners[0] == b) + 2 * (corners[1] == b) + 3 * (corners[2] == b);
        if (!at || t == side / 3)
            continue;
        if (twin != OPEN_SIDE || at > 3)
            return BRANCHED_SIDE;
        twin = 3 * t + at - 1;
    }
    return twin == OPEN_SIDE || side_end(shape, twin) == a ? twin : previous_side(twin);
}

pial_status mesh_twins(uint32_t **out, pool *memory, const mesh *shape)
{
    SCRATCH(scratch);
    graph around;
    uint32_t *twins;
    if (shape->triangle_count >= BRANCHED_SIDE / 3)
        return REFUSE("a surface of %zu triangles is too large.", shape->triangle_count);
    TRY(triangles_around(&around, scratch, shape));
    ALLOCATE_2D(memory, twins, shape->triangle_count, 3);
    memset(twins, 0xff, 3 * shape->triangle_count * sizeof *twins);
    for (uint32_t side = 0; side < 3 * shape->triangle_count; side++) {
        if (twins[side] != OPEN_SIDE)
            continue;
        uint32_t twin = find_twin(shape, &around, side);
        if (twin < BRANCHED_SIDE && (twin < side || twins[twin] != OPEN_SIDE))
            twin = BRANCHED_SIDE; /* only beside a triangle that names a vertex twice */
        twins[side] = twin;
        if (twin < BRANCHED_SIDE)
            twins[twin] = side;
    }
    *out = twins;
    return PIAL_OK;
}

static bool is_flat(const mesh *shape, size_t t)
{
    vec3 a = mesh_corner(shape, t, 0), area = mesh_area_normal(shape, t);
    double size = squared_distance(a, mesh_corner(shape, t, 1)) +
                  squared_distance(a, mesh_corner(shape, t, 2));
    return !(dot(area, area) > 1e-13 * size * size);
}

/* Marks the corners of the fan of triangles around the start of `first`, going both ways. A corner
 * has the number of the side that starts there. */
static void visit_fan(bool *visited, const mesh *shape, const uint32_t *twins, uint32_t first)
{
    uint32_t vertex = side_start(shape, first);
    visited[first] = true;
    for (int way = 0; way < 2; way++)
        for (uint32_t side = way ? previous_side(first) : first; twins[side] < BRANCHED_SIDE;) {
            uint32_t twin = twins[side];
            uint32_t corner = side_start(shape, twin) == vertex ? twin : next_side(twin);
            if (visited[corner])
                break;
            visited[corner] = true;
            side = corner == twin ? previous_side(twin) : corner;
        }
}

pial_status mesh_faults(uint8_t **out, pool *memory, const mesh *shape)
{
    SCRATCH(scratch);
    uint32_t *twins, *fans;
    uint8_t *faults;
    bool *visited;
    TRY(mesh_twins(&twins, scratch, shape));
    ALLOCATE(memory, faults, shape->triangle_count);
    ALLOCATE(scratch, fans, shape->vertex_count);
    ALLOCATE_2D(scratch, visited, shape->triangle_count, 3);
    for (uint32_t side = 0; side < 3 * shape->triangle_count; side++)
        if (!visited[side]) {
            visit_fan(visited, shape, twins, side);
            fans[side_start(shape, side)]++;
        }
    for (uint32_t side = 0; side < 3 * shape->triangle_count; side++) {
        uint32_t twin = twins[side], start = side_start(shape, side);
        if (side % 3 == 0 && is_flat(shape, side / 3))
            faults[side / 3] |= FAULT_FLAT;
        if (twin == BRANCHED_SIDE || fans[start] > 1)
            faults[side / 3] |= FAULT_BRANCHED;
        if (twin == OPEN_SIDE)
            faults[side / 3] |= FAULT_OPEN;
        if (twin < BRANCHED_SIDE && side_start(shape, twin) == start)
            faults[side / 3] |= FAULT_TWISTED;
    }
    *out = faults;
    return PIAL_OK;
}

/* The share of all directions in which a point sees the inner face of triangle t
 * (van Oosterom and Strackee 1983). atan2 keeps the sign right past a hemisphere. */
static double share_of_view(const mesh *shape, size_t t, vec3 point)
{
    vec3 a = subtract(mesh_corner(shape, t, 0), point),
         b = subtract(mesh_corner(shape, t, 1), point),
         c = subtract(mesh_corner(shape, t, 2), point);
    double la = norm(a), lb = norm(b), lc = norm(c);
    return atan2(dot(a, cross(b, c)),
                 la * lb * lc + dot(a, b) * lc + dot(a, c) * lb + dot(b, c) * la) /
           (2 * M_PI);
}

double mesh_winding(const mesh *shape, vec3 point)
{
    double sum = 0;
    for (size_t t = 0; t < shape->triangle_count; t++)
        sum += share_of_view(shape, t, point);
    return sum;
}

/* Gives the piece that holds triangle `first` its number and one winding: the one with a positive
 * volume. */
static void flood_piece(mesh_pieces *pieces, uint32_t *queue, const mesh *shape,
                        const uint32_t *twins, uint32_t first)
{
    size_t count = 1;
    vec3 mean = {0}, area = {0};
    double volume = 0;
    queue[0] = first;
    pieces->of_triangle[first] = (uint32_t)pieces->count;
    for (size_t i = 0; i < count; i++) {
        uint32_t t = queue[i];
        vec3 normal = scale(mesh_area_normal(shape, t), pieces->inverted[t] ? -1 : 1);
        volume += dot(normal, mesh_corner(shape, t, 0));
        mean = add(mean, mesh_corner(shape, t, 0));
        area = add(area, normal);
        for (uint32_t side = 3 * t; side < 3 * t + 3; side++) {
            uint32_t twin = twins[side];
            if (twin >= BRANCHED_SIDE || pieces->of_triangle[twin / 3] != UINT32_MAX)
                continue;
            pieces->of_triangle[twin / 3] = (uint32_t)pieces->count;
            pieces->inverted[twin / 3] =
                pieces->inverted[t] != (side_start(shape, twin) == side_start(shape, side));
            queue[count++] = twin / 3;
        }
    }
    if (volume < dot(area, mean) / (double)count)
        for (size_t i = 0; i < count; i++)
            pieces->inverted[queue[i]] = !pieces->inverted[queue[i]];
}

static void turn_cavities(mesh_pieces *pieces, const mesh *shape)
{
    double walls[MOST_PIECES] = {0};
    for (size_t p = 0; p < pieces->count; p++) {
        vec3 point = mesh_centroid(shape, pieces->first_triangles[p]);
        for (size_t t = 0; t < shape->triangle_count; t++)
            if (pieces->of_triangle[t] != p)
                walls[p] += share_of_view(shape, t, point) * (pieces->inverted[t] ? -1 : 1);
    }
    for (size_t t = 0; t < shape->triangle_count; t++)
        if (lround(walls[pieces->of_triangle[t]]) % 2)
            pieces->inverted[t] = !pieces->inverted[t];
}

pial_status mesh_find_pieces(mesh_pieces *out, pool *memory, const mesh *shape)
{
    SCRATCH(scratch);
    uint32_t *twins, *queue;
    *out = (mesh_pieces){0};
    TRY(mesh_twins(&twins, scratch, shape));
    ALLOCATE(scratch, queue, shape->triangle_count);
    ALLOCATE(memory, out->of_triangle, shape->triangle_count);
    ALLOCATE(memory, out->inverted, shape->triangle_count);
    memset(out->of_triangle, 0xff, shape->triangle_count * sizeof(uint32_t));
    for (uint32_t t = 0; t < shape->triangle_count; t++)
        if (out->of_triangle[t] == UINT32_MAX) {
            flood_piece(out, queue, shape, twins, t);
            APPEND(memory, out->first_triangles, out->count, t);
        }
    if (out->count > 1 && out->count <= MOST_PIECES)
        turn_cavities(out, shape);
    return PIAL_OK;
}

pial_status mesh_wind_outward(size_t *turned, mesh *shape)
{
    SCRATCH(scratch);
    mesh_pieces pieces;
    TRY(mesh_find_pieces(&pieces, scratch, shape));
    *turned = 0;
    for (size_t t = 0; t < shape->triangle_count; t++)
        if (pieces.inverted[t]) {
            shape->triangles[t] = reversed(shape->triangles[t]);
            ++*turned;
        }
    return PIAL_OK;
}

static void renumber(mesh *shape, const uint32_t *numbers)
{
    for (size_t t = 0; t < shape->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            shape->triangles[t].corners[k] = numbers[shape->triangles[t].corners[k]];
}

pial_status mesh_drop_unused(mesh *shape)
{
    SCRATCH(scratch);
    uint32_t *numbers, kept = 0;
    ALLOCATE(scratch, numbers, shape->vertex_count);
    for (uint32_t side = 0; side < 3 * shape->triangle_count; side++)
        numbers[side_start(shape, side)] = 1;
    for (size_t v = 0; v < shape->vertex_count; v++)
        if (numbers[v]) {
            shape->vertices[kept] = shape->vertices[v];
            numbers[v] = kept++;
        }
    shape->vertex_count = kept;
    renumber(shape, numbers);
    return PIAL_OK;
}

pial_status mesh_weld(mesh *shape)
{
    SCRATCH(scratch);
    point_index *index;
    uint32_t *numbers;
    TRY(point_index_build(&index, scratch, shape->vertices, shape->vertex_count));
    ALLOCATE(scratch, numbers, shape->vertex_count);
    for (size_t v = 0; v < shape->vertex_count; v++)
        numbers[v] = (uint32_t)point_nearest(index, shape->vertices[v]);
    renumber(shape, numbers);
    return PIAL_OK;
}

pial_status mesh_append(mesh *whole, pool *memory, const mesh *part)
{
    uint32_t first = (uint32_t)whole->vertex_count;
    TRY(pool_reserve(&whole->vertices, memory, first + part->vertex_count, sizeof(vec3)));
    TRY(pool_reserve(&whole->triangles, memory, whole->triangle_count + part->triangle_count,
                     sizeof(triangle)));
    for (size_t v = 0; v < part->vertex_count; v++)
        whole->vertices[whole->vertex_count++] = part->vertices[v];
    for (size_t t = 0; t < part->triangle_count; t++) {
        const uint32_t *corners = part->triangles[t].corners;
        whole->triangles[whole->triangle_count++] =
            (triangle){{first + corners[0], first + corners[1], first + corners[2]}};
    }
    return PIAL_OK;
}
