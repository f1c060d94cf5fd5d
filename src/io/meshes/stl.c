/* STL, as text or binary. It stores each triangle's corners apart, so equal ones are merged. */
#include "io/meshes/surface.h"

#include <stdlib.h>
#include <string.h>

enum { TITLE_SIZE = 80, HEADER_SIZE = 84, FACET_SIZE = 50, POINT_SIZE = 12 };

typedef struct {
    vec3 point;
    size_t place; /* 3 × triangle + corner */
} loose_corner;

typedef struct {
    loose_corner *items;
    size_t count;
} loose_corners;

static sniff_score sniff(const probe *file)
{
    return ends_with(file->name, ".stl") ? SNIFF_CERTAIN : SNIFF_NO;
}

static int compare_corners(const void *first, const void *second)
{
    const loose_corner *a = first, *b = second;
    for (int axis = 0; axis < 3; axis++)
        if (coordinate(a->point, axis) != coordinate(b->point, axis))
            return coordinate(a->point, axis) < coordinate(b->point, axis) ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

/* Vertices are numbered as they first appear. */
static pial_status merge_corners(mesh *shape, loose_corners corners)
{
    SCRATCH(scratch);
    const loose_corner **earliest, *run = corners.items;
    ALLOCATE(scratch, earliest, corners.count);
    qsort(corners.items, corners.count, sizeof *corners.items, compare_corners);
    for (const loose_corner *one = corners.items; one < corners.items + corners.count; one++) {
        run = squared_distance(one->point, run->point) == 0 ? run : one;
        earliest[one->place] = run;
    }
    shape->vertex_count = 0;
    for (size_t place = 0; place < corners.count; place++) {
        size_t first = earliest[place]->place;
        uint32_t *corner = &shape->triangles[place / 3].corners[place % 3];
        *corner = first == place ? (uint32_t)shape->vertex_count++
                                 : shape->triangles[first / 3].corners[first % 3];
        shape->vertices[*corner] = earliest[place]->point;
    }
    return PIAL_OK;
}

static pial_status read_binary(loose_corners *out, pool *memory, bytes all)
{
    TRY(check_fits(all.size, 0, 1, HEADER_SIZE));
    size_t facets = (size_t)decode_number(all.data + TITLE_SIZE, U32, LITTLE_FIRST);
    TRY(check_fits(all.size, HEADER_SIZE, facets, FACET_SIZE));
    ALLOCATE_2D(memory, out->items, facets, 3);
    for (size_t i = 0; i < 3 * facets; i++) {
        size_t offset = HEADER_SIZE + i / 3 * FACET_SIZE + (1 + i % 3) * POINT_SIZE;
        vec3 point = decode_point(all.data + offset, F32, LITTLE_FIRST);
        if (!is_finite(point))
            return REFUSE(
                "triangle %zu has a corner that is not a number.\nExport the surface again.",
                i / 3);
        out->items[out->count++] = (loose_corner){point, i};
    }
    return PIAL_OK;
}

static pial_status read_text(loose_corners *out, pool *memory, const char *path)
{
    line_reader lines = {0};
    bool ended = false;
    TRY(text_load(&lines.rest, memory, path, NULL));
    for (char *line; (line = next_filled_line(&lines, ""));) {
        const char *key = next_word(&line);
        loose_corner corner = {.place = out->count};
        ended = starts_with(key, "endsolid") || same_text(key, "end");
        if (same_text(key, "vertex")) {
            TRY(take_point(&corner.point, &line));
            APPEND(memory, out->items, out->count, corner);
        }
    }
    return ended && out->count % 3 == 0
               ? PIAL_OK
               : REFUSE("the file is cut off or damaged.\nCopy or export it again.");
}

static pial_status read_stl(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *surface = NULL;
    loose_corners corners = {0};
    if (text_opens_with(file, "solid")) { /* a binary file may open so too, but has zeros */
        TRY(read_text(&corners, scratch, file->path));
    } else {
        bytes all;
        TRY(bytes_load(&all, scratch, file->path));
        TRY(read_binary(&corners, scratch, all));
    }
    TRY(surface_new(&surface, corners.count, corners.count / 3));
    if (corners.count)
        TRY(merge_corners(&surface->mesh, corners));
    return surface_finish(out, surface, 0, file, options);
}

static pial_status write_stl(const void *item, const char *path, output_files *files,
                             const pial_options *options)
{
    (void)options;
    static const char title[TITLE_SIZE] = "pial surface in metres";
    const mesh *shape = &((const pial_surface *)item)->mesh;
    FILE *stream;
    TRY(output_open(&stream, files, path));
    fwrite(title, 1, sizeof title, stream);
    write_number(stream, (double)shape->triangle_count, U32, LITTLE_FIRST);
    for (size_t t = 0; t < shape->triangle_count; t++) {
        write_point(stream, normalize(mesh_area_normal(shape, t)), LITTLE_FIRST);
        for (int k = 0; k < 3; k++)
            write_point(stream, mesh_corner(shape, t, k), LITTLE_FIRST);
        write_number(stream, 0, U16, LITTLE_FIRST);
    }
    return PIAL_OK;
}

const format format_stl = {.name = "STL",
                           .noun = NOUN_SURFACE,
                           .extensions = ".stl",
                           .sniff = sniff,
                           .read = read_stl,
                           .write = write_stl};
