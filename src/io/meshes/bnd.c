/* ASA's boundaries, which OpenMEEG reads too. */
#include "io/meshes/surface.h"

#include <string.h>

static sniff_score sniff(const probe *file)
{
    return ends_with(file->name, ".bnd") ? SNIFF_CERTAIN : SNIFF_NO;
}

static pial_status read_bnd(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *surface = NULL;
    line_reader lines = {0};
    TRY(text_load(&lines.rest, scratch, file->path, NULL));
    CREATE(surface, NOUN_SURFACE);
    mesh *shape = &surface->mesh;
    size_t most = strlen(lines.rest) / 6, vertices = 0, triangles = 0;
    double unit = 0;
    for (char *line; (line = next_filled_line(&lines, "#"));) {
        char *value = line + strcspn(line, "= \t");
        value += strspn(value, "= \t");
        if (starts_with(line, "NumberPositions")) {
            TRY(take_count(&vertices, &value, most));
        } else if (starts_with(line, "NumberPolygons")) {
            TRY(take_count(&triangles, &value, most));
        } else if (starts_with(line, "UnitPosition")) {
            unit = length_unit_named(value);
        } else if (starts_with(line, "TypePolygons") && !same_text(value, "3")) {
            return REFUSE("its polygons are not triangles.\nExport it with triangles.");
        } else if (same_text(line, "Positions")) {
            ALLOCATE(MEMORY(surface), shape->vertices, vertices);
            for (shape->vertex_count = 0; shape->vertex_count < vertices; shape->vertex_count++)
                TRY(take_point(&shape->vertices[shape->vertex_count], &lines.rest));
        } else if (same_text(line, "Polygons")) {
            ALLOCATE(MEMORY(surface), shape->triangles, triangles);
            for (shape->triangle_count = 0; shape->triangle_count < triangles;
                 shape->triangle_count++)
                TRY(take_triangle(&shape->triangles[shape->triangle_count], &lines.rest, 0));
        }
    }
    if (!shape->triangle_count)
        return REFUSE("it has no section of Polygons: the file is cut off, or keeps them in "
                      "another.\nExport it as one text file.");
    return surface_finish(out, surface, unit, file, options);
}

const format format_bnd = {.name = "ASA boundary",
                           .noun = NOUN_SURFACE,
                           .extensions = ".bnd",
                           .sniff = sniff,
                           .read = read_bnd};
