#include "io/h5/h5.h"

static const char *const shapes[] = {
    [SET_POINTS] = "points", [SET_SURFACE] = "surface", [SET_GRID] = "grid"};
static const char *const hemispheres[] = {
    [HEMISPHERE_NONE] = "none", [HEMISPHERE_LEFT] = "left", [HEMISPHERE_RIGHT] = "right"};

static void lay_out_set(h5_group group, source_set *set)
{
    H5_WORD(group, "shape", set->shape, shapes);
    H5_VALUE(group, "first", set->first);
    H5_VALUE(group, "count", set->count);
    H5_WORD(group, "hemisphere", set->hemisphere, hemispheres);
    h5_object(group, "surface", &h5_surface, &set->surface);
    H5_VALUE(group, "triangle_count", set->triangle_count);
    H5_ARRAY(group, "triangles", set->triangles, set->triangle_count);
    h5_column(group, "grid_shape", AS_INDEX, (h5_members){set->grid_shape, 3, sizeof(size_t), 0});
    H5_VALUE(group, "voxel_to_frame", set->voxel_to_frame);
}

static bool set_is_sound(const source_set *set, const pial_sources *sources, size_t first)
{
    if (set->first != first || set->count > sources->count - first ||
        (set->triangle_count && !set->triangles))
        return false;
    bool sound = true;
    for (size_t t = 0; t < set->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            sound &= set->triangles[t].corners[k] < set->count;
    const size_t *n = set->grid_shape;
    double places = set->surface             ? (double)set->surface->mesh.vertex_count
                    : set->shape == SET_GRID ? (double)n[0] * (double)n[1] * (double)n[2]
                                             : UINT32_MAX;
    for (size_t s = first; s < first + set->count; s++)
        sound &= sources->vertices[s] < places && is_finite(sources->positions[s]);
    return sound && places <= UINT32_MAX;
}

static void check(h5_group group, const pial_sources *sources)
{
    size_t first = 0;
    bool placed = sources->positions && sources->vertices;
    if (!h5_require(group, placed, "positions") || !placed)
        return;
    for (size_t i = 0; i < sources->set_count; first += sources->sets[i++].count)
        if (!h5_require(group, set_is_sound(&sources->sets[i], sources, first), "sets"))
            return;
    h5_require(group, first == sources->count, "sets");
    for (size_t s = 0; sources->regions && s < sources->count; s++)
        h5_require(group,
                   sources->regions[s] == -1 || (size_t)sources->regions[s] < sources->region_count,
                   "regions");
}

static void lay_out(h5_group group, void *item)
{
    pial_sources *sources = item;
    H5_VALUE(group, "count", sources->count);
    h5_within(group, LIMIT_SOURCES, sources->count);
    H5_ARRAY(group, "positions", sources->positions, sources->count);
    H5_ARRAY(group, "directions", sources->directions, sources->count);
    H5_ARRAY(group, "sizes", sources->sizes, sources->count);
    H5_ARRAY(group, "vertices", sources->vertices, sources->count);
    h5_group sets = h5_child(group, "sets");
    H5_LIST(sets, "count", sources->sets, sources->set_count);
    for (size_t i = 0; i < sources->set_count; i++)
        lay_out_set(h5_numbered(sets, i), &sources->sets[i]);
    h5_frame(group, "frame", &sources->frame);
    h5_length_unit(group, &sources->unit);
    H5_VALUE(group, "subject", sources->subject);
    H5_VALUE(group, "has_scanner_offset", sources->has_scanner_offset);
    H5_VALUE(group, "scanner_offset", sources->scanner_offset);
    H5_VALUE(group, "has_mni", sources->has_mni);
    H5_VALUE(group, "to_mni", sources->to_mni);
    H5_VALUE(group, "region_count", sources->region_count);
    H5_ARRAY(group, "regions", sources->regions, sources->count);
    h5_names(group, "region_names", &sources->region_names, sources->region_count);
    if (group.reading)
        check(group, sources);
}

const h5_noun h5_sources = {NOUN_SOURCES, sizeof(pial_sources), lay_out};
H5_FUNCTIONS(h5_sources)
const format format_h5_sources = H5_ROW(NOUN_SOURCES);
