/* Geomview's object files. Colours and normals after a vertex or a face are passed over. */
#include "io/meshes/surface.h"

#include <string.h>

static sniff_score sniff(const probe *file)
{
    return ends_with(file->name, ".off") || text_opens_with(file, "OFF\n") ? SNIFF_CERTAIN
                                                                           : SNIFF_NO;
}

/* At the end, an empty line. */
static char *next_row(line_reader *lines)
{
    char *line = next_filled_line(lines, "#");
    return line ? line : lines->rest;
}

static pial_status read_off(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *surface = NULL;
    line_reader lines = {0};
    TRY(text_load(&lines.rest, scratch, file->path, NULL));
    size_t most = strlen(lines.rest) / 6, vertices, faces;
    char *counts = next_row(&lines);
    counts[strcspn(counts, "#")] = 0;
    char *signature = strstr(counts, "OFF");
    if (signature && (strstr(counts, "4OFF") || strstr(counts, "nOFF")))
        return REFUSE("its vertices have other than three coordinates.\nExport it as plain OFF.");
    if (signature)
        counts = *trim(signature + 3) ? signature + 3 : next_row(&lines);
    TRY(take_count(&vertices, &counts, most));
    TRY(take_count(&faces, &counts, most));
    TRY(surface_new(&surface, vertices, 0));
    for (size_t v = 0; v < vertices; v++)
        TRY(take_point(&surface->mesh.vertices[v], &(char *){next_row(&lines)}));
    for (size_t f = 0; f < faces; f++)
        TRY(take_polygon(surface, &(char *){next_row(&lines)}));
    TRY(check_ended(lines.rest));
    return surface_finish(out, surface, 0, file, options);
}

static pial_status write_off(const void *item, const char *path, output_files *files,
                             const pial_options *options)
{
    (void)options;
    const mesh *shape = &((const pial_surface *)item)->mesh;
    FILE *stream;
    TRY(output_open(&stream, files, path));
    fprintf(stream, "OFF\n%zu %zu 0\n", shape->vertex_count, shape->triangle_count);
    print_vertices(stream, shape, "");
    print_triangles(stream, shape, "3 ", 0);
    return PIAL_OK;
}

const format format_off = {.name = "OFF",
                           .noun = NOUN_SURFACE,
                           .extensions = ".off",
                           .sniff = sniff,
                           .read = read_off,
                           .write = write_off};
