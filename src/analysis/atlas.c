#include "analysis/atlas.h"

#include "analysis/atlas_codes.h"
#include "geometry/spatial.h"

#include <stdio.h>
#include <string.h>

/* From FreeSurfer's notes on coordinate systems. */
const affine mni305_to_mni152 = {{{0.9975, -0.0073, 0.0176, -0.0429e-3},
                                  {0.0146, 1.0009, -0.0024, 1.5496e-3},
                                  {-0.0130, -0.0093, 0.9971, 1.1840e-3}}};

/* The pooled map of Lancaster et al. (2007). */
static const affine mni152_to_talairach = {{{0.9357, 0.0029, -0.0072, -1.0423e-3},
                                            {-0.0065, 0.9396, -0.0726, -1.3940e-3},
                                            {0.0103, 0.0752, 0.8967, 3.6475e-3}}};

/* A place further than this from its nearest source does not take that source's region. */
static const double REGION_REACH = 0.01;

enum { NAME_SIZE = 256, MOST_REGIONS = 4096 };

size_t nearest_source(const pial_sources *sources, const bool *marks, vec3 point)
{
    size_t nearest = NO_INDEX;
    double least = INFINITY;
    for (size_t s = 0; s < sources->count; s++) {
        double away = distance(sources->positions[s], point);
        if ((!marks || marks[s]) && (nearest == NO_INDEX || away < least)) {
            least = away;
            nearest = s;
        }
    }
    return nearest;
}

void atlas_describe(json_t *target, const pial_sources *sources, vec3 position, size_t source)
{
    if (sources->has_mni || sources->frame == FRAME_MNI) {
        vec3 mni = sources->has_mni ? affine_point(&sources->to_mni, position) : position;
        vec3 talairach = affine_point(&mni152_to_talairach, mni);
        summary_numbers(target, "mni_mm", (double[]){mni.x, mni.y, mni.z}, 3, 1e3);
        summary_numbers(target, "talairach_mm", (double[]){talairach.x, talairach.y, talairach.z},
                        3, 1e3);
    }
    if (!sources->regions || !sources->count)
        return;
    if (source == NO_INDEX)
        source = nearest_source(sources, NULL, position);
    if (sources->regions[source] >= 0 &&
        distance(sources->positions[source], position) <= REGION_REACH)
        summary_text(target, "region", sources->region_names[sources->regions[source]]);
}

static pial_status label_source(pial_sources *sources, size_t source, const char *name,
                                int32_t *known)
{
    if (*known < 0)
        TRY(sources_find_region(known, sources, name));
    sources->regions[source] = *known;
    return PIAL_OK;
}

pial_status atlas_label_surface(pial_sources *sources, const source_set *set,
                                const pial_label *annotation)
{
    SCRATCH(scratch);
    int32_t *of_vertex, *numbers;
    size_t count = set->surface ? set->surface->mesh.vertex_count : annotation->count;
    if (annotation->count != count ||
        (set->count && sources->vertices[set->first + set->count - 1] >= count))
        return REFUSE("%s: it has %zu vertices, which are not those of the sources' surface.\nUse "
                      "the annotation of the same subject.",
                      name_of(annotation), annotation->count);
    TRY(sources_start_regions(sources));
    ALLOCATE(scratch, of_vertex, count);
    ALLOCATE(scratch, numbers, annotation->name_count);
    memset(of_vertex, 0xff, count * sizeof *of_vertex);
    memset(numbers, 0xff, annotation->name_count * sizeof *numbers);
    for (size_t i = 0; i < count; i++)
        if ((size_t)annotation->vertices[i] < count)
            of_vertex[annotation->vertices[i]] = annotation->regions[i];
    for (size_t i = set->first; i < set->first + set->count; i++) {
        int32_t region = of_vertex[sources->vertices[i]];
        char name[NAME_SIZE] = "";
        if (region < 0 || same_text(annotation->names[region], "unknown"))
            continue;
        if (numbers[region] < 0)
            snprintf(name, sizeof name, "ctx-%ch-%s",
                     set->hemisphere == HEMISPHERE_RIGHT ? 'r' : 'l', annotation->names[region]);
        TRY(label_source(sources, i, name, &numbers[region]));
    }
    return PIAL_OK;
}

float voxel_value(const pial_volume *volume, vec3 voxel)
{
    size_t index = 0;
    for (int axis = 2; axis >= 0; axis--) {
        double place = coordinate(voxel, axis) + 0.5;
        if (!(place >= 0 && place < (double)volume->shape[axis]))
            return 0;
        index = index * volume->shape[axis] + (size_t)place;
    }
    return volume->values[index];
}

static int code_at(const pial_volume *volume, vec3 voxel)
{
    float value = voxel_value(volume, voxel);
    return value >= 1 && value < 1e6F ? (int)value : 0;
}

/* A surface runs between two tissues, and a grid has points in the fluid: such a source takes the
 * nearest grey matter within two voxels. */
static int code_near(const pial_volume *volume, vec3 voxel, const source_set *set)
{
    int code = code_at(volume, voxel);
    if (set->shape == SET_SURFACE ? code_is_grey(code, set->hemisphere) : code != 0)
        return code;
    vec3 center = {round(voxel.x), round(voxel.y), round(voxel.z)};
    double least = INFINITY;
    for (int z = -2; z <= 2; z++)
        for (int y = -2; y <= 2; y++)
            for (int x = -2; x <= 2; x++) {
                vec3 other = add(center, (vec3){x, y, z});
                double gap = squared_distance(other, voxel);
                if (gap < least && code_is_grey(code_at(volume, other), set->hemisphere)) {
                    least = gap;
                    code = code_at(volume, other);
                }
            }
    return code;
}

pial_status atlas_label_by_volume(pial_sources *sources, const source_set *set,
                                  const pial_volume *segmentation, const affine *to_voxel)
{
    SCRATCH(scratch);
    int32_t *numbers;
    TRY(sources_start_regions(sources));
    ALLOCATE(scratch, numbers, 1000000); /* by code, counted from 1; few of its pages are touched */
    for (size_t i = set->first; i < set->first + set->count; i++) {
        int code = code_near(segmentation, affine_point(to_voxel, sources->positions[i]), set);
        char name[NAME_SIZE] = "";
        if (!code)
            continue;
        int32_t number = numbers[code] - 1;
        if (number < 0)
            code_name(name, sizeof name, code);
        TRY(label_source(sources, i, name, &number));
        numbers[code] = number + 1;
        if (number >= MOST_REGIONS)
            return REFUSE("%s: it has too many different values to be a segmentation.\nUse a "
                          "volume of region codes, such as aparc+aseg.mgz.",
                          name_of(segmentation));
    }
    return PIAL_OK;
}

/* Writes a name without its side, and returns the side. */
static hemisphere strip_side(char out[NAME_SIZE], const char *name)
{
    static const char *const starts[] = {"ctx-lh-", "ctx-rh-", "left-", "right-",
                                         "lh.",     "rh.",     "lh-",   "rh-"};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (starts_with(name, starts[i])) {
            snprintf(out, NAME_SIZE, "%s", name + strlen(starts[i]));
            return i % 2 ? HEMISPHERE_RIGHT : HEMISPHERE_LEFT;
        }
    hemisphere side = ends_with(name, "-lh")   ? HEMISPHERE_LEFT
                      : ends_with(name, "-rh") ? HEMISPHERE_RIGHT
                                               : HEMISPHERE_NONE;
    snprintf(out, NAME_SIZE, "%.*s", (int)strlen(name) - (side ? 3 : 0), name);
    return side;
}

pial_status atlas_mark_region(bool *marks, const pial_sources *sources, const char *name)
{
    char wanted[NAME_SIZE], bare[NAME_SIZE];
    hemisphere side = strip_side(wanted, name);
    const char *nearest = NULL;
    size_t least = SIZE_MAX;
    bool found = false;
    for (size_t r = 0; r < sources->region_count; r++) {
        hemisphere its_side = strip_side(bare, sources->region_names[r]);
        if (side && its_side != side)
            continue;
        if (edit_distance(wanted, bare) < least) {
            least = edit_distance(wanted, bare);
            nearest = sources->region_names[r];
        }
        for (size_t i = 0; i < sources->count && same_text(wanted, bare); i++)
            if (sources->regions[i] == (int32_t)r)
                marks[i] = found = true;
    }
    if (found)
        return PIAL_OK;
    if (!nearest)
        return REFUSE("\"%s\" is no file, and the sources have no such named region.\nNames come "
                      "from a FreeSurfer folder (--subject) or from --atlas.",
                      name);
    return REFUSE(
        "\"%s\" is neither a file nor a region that holds sources.\nThe nearest name is %s.", name,
        nearest);
}

static pial_status mark_by_vertices(bool *marks, const pial_sources *sources, const source_set *set,
                                    const pial_label *label)
{
    SCRATCH(scratch);
    bool *listed;
    size_t count = set->surface ? set->surface->mesh.vertex_count
                                : (size_t)sources->vertices[set->first + set->count - 1] + 1;
    ALLOCATE(scratch, listed, count);
    for (size_t i = 0; i < label->count; i++)
        if ((size_t)label->vertices[i] < count)
            listed[label->vertices[i]] = !label->regions || label->regions[i] >= 0;
        else if (set->surface)
            return REFUSE("%s: it names vertex %d, but the sources' surface has %zu.\nUse a label "
                          "that was drawn on this subject.",
                          name_of(label), label->vertices[i], count);
    for (size_t i = set->first; i < set->first + set->count; i++)
        marks[i] |= sources->vertices[i] < count && listed[sources->vertices[i]];
    return PIAL_OK;
}

/* Each point of the label marks its nearest source, unless that is too far to stand for it. */
static pial_status mark_by_positions(bool *marks, const pial_sources *sources,
                                     const source_set *set, const pial_label *label)
{
    SCRATCH(scratch);
    point_index *index;
    double spacing;
    const vec3 *points = sources->positions + set->first;
    TRY(sources_spacing(&spacing, sources));
    TRY(point_index_build(&index, scratch, points, set->count));
    for (size_t i = 0; i < label->count; i++) {
        size_t nearest = point_nearest(index, label->positions[i]);
        if (nearest != NO_INDEX &&
            distance(points[nearest], label->positions[i]) <= fmax(spacing, 0.002))
            marks[set->first + nearest] = true;
    }
    return PIAL_OK;
}

pial_status atlas_mark_label(bool *marks, const pial_sources *sources, const pial_label *label)
{
    bool on_surface = label->count && label->vertices[0] >= 0;
    for (const source_set *set = sources->sets; set < sources->sets + sources->set_count; set++) {
        if (!set->count ||
            (set->hemisphere && label->hemisphere && set->hemisphere != label->hemisphere))
            continue;
        if (on_surface && set->shape == SET_SURFACE && set->hemisphere == label->hemisphere) {
            TRY(mark_by_vertices(marks, sources, set, label));
        } else if (label->positions) {
            if (sources->frame == FRAME_HEAD || sources->frame == FRAME_DEVICE)
                return REFUSE("%s: a label lies in the MRI's frame, but the sources are in the %s "
                              "frame.\nUse a ball, or sources from the subject's folder.",
                              name_of(label), frame_name(sources->frame));
            TRY(mark_by_positions(marks, sources, set, label));
        }
    }
    return PIAL_OK;
}
