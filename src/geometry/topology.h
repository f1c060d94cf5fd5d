/* How the triangles of a mesh join. Side 3t + k of triangle t runs from its corner k to the next.
 */
#pragma once

#include "geometry/mesh.h"

#define OPEN_SIDE UINT32_MAX
#define BRANCHED_SIDE (UINT32_MAX - 1)

static inline uint32_t next_side(uint32_t side)
{
    return side % 3 == 2 ? side - 2 : side + 1;
}

static inline uint32_t previous_side(uint32_t side)
{
    return side % 3 == 0 ? side + 2 : side - 1;
}

static inline uint32_t side_start(const mesh *shape, uint32_t side)
{
    return shape->triangles[side / 3].corners[side % 3];
}

static inline uint32_t side_end(const mesh *shape, uint32_t side)
{
    return side_start(shape, next_side(side));
}

/* For each side, the one other side on its edge; OPEN_SIDE if there is none, BRANCHED_SIDE if more.
 */
pial_status mesh_twins(uint32_t **out, pool *memory, const mesh *shape);

typedef enum {
    FAULT_FLAT = 1,     /* no area */
    FAULT_BRANCHED = 2, /* at an edge of three triangles, or a vertex where two sheets meet */
    FAULT_OPEN = 4,     /* at the rim of a hole */
    FAULT_TWISTED = 8   /* wound against a neighbour */
} triangle_fault;

/* The faults of each triangle, as bits. */
pial_status mesh_faults(uint8_t **out, pool *memory, const mesh *shape);

/* The connected pieces of a mesh. */
typedef struct {
    size_t count;
    uint32_t *of_triangle;
    uint32_t *first_triangles;
    bool *inverted; /* of each triangle: it is wound inward. A piece inside another is a cavity */
} mesh_pieces;

pial_status mesh_find_pieces(mesh_pieces *out, pool *memory, const mesh *shape);

/* Winds every triangle outward, and counts those that it turned. */
pial_status mesh_wind_outward(size_t *turned, mesh *shape);

/* The share of all directions in which a point sees the inner face of a mesh: 1 inside a closed
 * one, and 0 outside. To ask about many points, build a mesh_index. */
double mesh_winding(const mesh *shape, vec3 point);

/* Drops the vertices that no triangle names. */
pial_status mesh_drop_unused(mesh *shape);

/* Makes the triangles name only the first of the vertices with equal coordinates. */
pial_status mesh_weld(mesh *shape);

/* Adds the vertices and triangles of `part` to a mesh that started empty. */
pial_status mesh_append(mesh *whole, pool *memory, const mesh *part);
