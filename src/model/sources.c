#include "model/sources.h"

#include "base/limits.h"

#include <string.h>

pial_status sources_new(pial_sources **out, size_t count)
{
    OWNED pial_sources *sources = NULL;
    TRY(check_limit(LIMIT_SOURCES, (double)count));
    CREATE(sources, NOUN_SOURCES);
    sources->count = count;
    sources->set_count = 1;
    ALLOCATE(MEMORY(sources), sources->positions, count);
    ALLOCATE(MEMORY(sources), sources->vertices, count);
    ALLOCATE(MEMORY(sources), sources->sets, 1);
    sources->sets[0].count = count;
    for (size_t i = 0; i < count; i++)
        sources->vertices[i] = (uint32_t)i;
    *out = retain(sources);
    return PIAL_OK;
}

/* Turns all the normals round if they point into the surface. Measured from the vertices' mean, the
 * sum is the volume of a closed surface, and is positive on the convex side of a patch. */
static void point_outward(vec3 *normals, const mesh *shape)
{
    vec3 mean = mean_point(shape->vertices, shape->vertex_count);
    double flux = 0, bound = 0;

    for (size_t t = 0; t < shape->triangle_count; t++) {
        vec3 offset = subtract(mesh_corner(shape, t, 0), mean), area = mesh_area_normal(shape, t);
        flux += copysign(1, dot(area, normals[shape->triangles[t].corners[0]])) * dot(area, offset);
        bound += norm(area) * norm(offset);
    }
    for (size_t v = 0; v < shape->vertex_count && flux < -0.02 * bound; v++)
        normals[v] = scale(normals[v], -1);
}

pial_status sources_of_surface(pial_sources **out, const pial_surface *surface)
{
    OWNED pial_sources *sources = NULL;
    const mesh *shape = &surface->mesh;
    TRY(sources_new(&sources, shape->vertex_count));
    sources->frame = surface->frame;
    sources->unit = surface->unit;
    memcpy(sources->positions, shape->vertices, shape->vertex_count * sizeof(vec3));
    DUPLICATE(MEMORY(sources), sources->directions, surface->normals, sources->count);
    if (shape->triangle_count) {
        TRY(pool_hold(MEMORY(sources), surface));
        sources->sets[0] = (source_set){.shape = SET_SURFACE,
                                        .count = sources->count,
                                        .surface = surface,
                                        .triangles = shape->triangles,
                                        .triangle_count = shape->triangle_count};
        ALLOCATE(MEMORY(sources), sources->sizes, sources->count);
        mesh_vertex_areas(sources->sizes, shape);
        if (!sources->directions) {
            ALLOCATE(MEMORY(sources), sources->directions, sources->count);
            mesh_vertex_normals(sources->directions, shape);
        }
    }
    if (sources->directions)
        point_outward(sources->directions, shape);
    *out = retain(sources);
    return PIAL_OK;
}
