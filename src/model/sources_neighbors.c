/* Which sources lie next to each other, and how far apart. */
#include "base/order.h"
#include "geometry/spatial.h"
#include "model/sources.h"

#include <string.h>

/* The distance from each point to the nearest that lies elsewhere, or 0. */
static void nearest_distances(double *out, const point_index *index, const vec3 *points,
                              size_t count)
{
#pragma omp parallel for schedule(dynamic, 512)
    for (size_t i = 0; i < count; i++) {
        size_t other = point_nearest_other(index, points[i]);
        out[i] = other == NO_INDEX ? 0 : distance(points[i], points[other]);
    }
}

typedef struct {
    pool *memory;
    point_pair *pairs;
    size_t count;
    bool *linked; /* of each source */
} pair_list;

static pial_status link_by_triangles(pair_list *list, const source_set *set)
{
    for (size_t t = 0; t < set->triangle_count; t++)
        for (int k = 0; k < 3; k++) {
            uint32_t a = (uint32_t)set->first + set->triangles[t].corners[k],
                     b = (uint32_t)set->first + set->triangles[t].corners[(k + 1) % 3];
            APPEND(list->memory, list->pairs, list->count, (point_pair){a, b});
            list->linked[a] = true;
        }
    return PIAL_OK;
}

/* For the sources that no triangle has. 1.8 spacings take in the 26 around a point of a grid. */
static pial_status link_by_distance(pair_list *list, const source_set *set, const vec3 *positions)
{
    SCRATCH(scratch);
    point_index *index;
    double *nearest, *sorted;
    uint32_t *found;
    const vec3 *points = positions + set->first;
    TRY(point_index_build(&index, scratch, points, set->count));
    ALLOCATE(scratch, nearest, set->count);
    ALLOCATE(scratch, found, set->count);
    nearest_distances(nearest, index, points, set->count);
    DUPLICATE(scratch, sorted, nearest, set->count);
    double usual = quantile(sorted, set->count, 0.75);
    const bool *linked = list->linked + set->first;
    for (size_t i = 0; i < set->count; i++) {
        if (linked[i])
            continue;
        double own = MAX(usual, nearest[i]);
        size_t count = points_within(found, set->count, index, points[i], 1.8 * own);
        for (size_t k = 0; k < count; k++) {
            uint32_t other = found[k];
            bool listed = other <= i && !linked[other] && MAX(usual, nearest[other]) >= own;
            if (!listed)
                APPEND(list->memory, list->pairs, list->count,
                       (point_pair){(uint32_t)(set->first + i), (uint32_t)set->first + other});
        }
    }
    return PIAL_OK;
}

pial_status sources_neighbors(graph *out, pool *memory, const pial_sources *sources)
{
    SCRATCH(scratch);
    pair_list list = {.memory = scratch};
    ALLOCATE(scratch, list.linked, sources->count);
    for (const source_set *set = sources->sets; set < sources->sets + sources->set_count; set++) {
        TRY(link_by_triangles(&list, set));
        if (memchr(list.linked + set->first, false, set->count * sizeof(bool)))
            TRY(link_by_distance(&list, set, sources->positions));
    }
    return graph_of_pairs(out, memory, sources->count, list.pairs, list.count);
}

pial_status sources_spacing(double *out, const pial_sources *sources)
{
    SCRATCH(scratch);
    point_index *index;
    double *nearest;
    TRY(point_index_build(&index, scratch, sources->positions, sources->count));
    ALLOCATE(scratch, nearest, sources->count);
    nearest_distances(nearest, index, sources->positions, sources->count);
    *out = sources->count ? quantile(nearest, sources->count, 0.5) : 0;
    return PIAL_OK;
}
