/* Two layouts share the extension .tri. OpenMEEG's has a dash before each count, normals, and
 * corners from 0. FreeSurfer's and MNE's has bare counts, perhaps numbered rows, and corners
 * from 1. */
#include "io/meshes/surface.h"

#include <string.h>

static sniff_score sniff(const probe *file)
{
    return ends_with(file->name, ".tri") ? SNIFF_CERTAIN : SNIFF_NO;
}

static pial_status read_openmeeg(pial_surface *surface, char *rest, size_t most)
{
    mesh *shape = &surface->mesh;
    size_t repeated;
    TRY(take_count(&shape->vertex_count, &rest, most));
    ALLOCATE(MEMORY(surface), shape->vertices, shape->vertex_count);
    for (size_t v = 0; v < shape->vertex_count; v++) {
        TRY(take_point(&shape->vertices[v], &rest));
        for (int k = 0; k < 3; k++) /* the triangles give a better normal */
            next_word(&rest);
    }
    rest += strspn(rest, " \t\n");
    if (*rest++ != '-')
        return REFUSE("its triangles do not follow its %zu vertices: the file is cut off or "
                      "damaged.\nCopy or export it again.",
                      shape->vertex_count);
    TRY(take_count(&shape->triangle_count, &rest, most));
    TRY(take_count(&repeated, &rest, most));
    TRY(take_count(&repeated, &rest, most));
    ALLOCATE(MEMORY(surface), shape->triangles, shape->triangle_count);
    for (size_t t = 0; t < shape->triangle_count; t++)
        TRY(take_triangle(&shape->triangles[t], &rest, 0));
    return check_ended(rest);
}

/* The next line, without the number that some programs put before three or six values. */
static char *next_row(line_reader *lines)
{
    char *line = next_filled_line(lines, "#");
    if (!line)
        return lines->rest;
    size_t words = 0;
    for (const char *at = line; *at; at += strspn(at, " \t"), words++)
        at += strcspn(at, " \t");
    if (words % 3 == 1 && words > 1)
        next_word(&line);
    return line;
}

static pial_status read_freesurfer(pial_surface *surface, char *text, size_t most)
{
    mesh *shape = &surface->mesh;
    line_reader lines = {.rest = text};
    TRY(take_count(&shape->vertex_count, &(char *){next_row(&lines)}, most));
    ALLOCATE(MEMORY(surface), shape->vertices, shape->vertex_count);
    for (size_t v = 0; v < shape->vertex_count; v++)
        TRY(take_point(&shape->vertices[v], &(char *){next_row(&lines)}));
    TRY(take_count(&shape->triangle_count, &(char *){next_row(&lines)}, most));
    ALLOCATE(MEMORY(surface), shape->triangles, shape->triangle_count);
    for (size_t t = 0; t < shape->triangle_count; t++)
        TRY(take_triangle(&shape->triangles[t], &(char *){next_row(&lines)}, 1));
    return check_ended(lines.rest);
}

static pial_status read_tri(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *surface = NULL;
    char *text;
    TRY(text_load(&text, scratch, file->path, NULL));
    CREATE(surface, NOUN_SURFACE);
    text += strspn(text, " \t\n");
    size_t most = strlen(text) / 6;
    TRY(*text == '-' ? read_openmeeg(surface, text + 1, most)
                     : read_freesurfer(surface, text, most));
    return surface_finish(out, surface, 0, file, options);
}

pial_status print_tri(FILE *stream, const mesh *shape)
{
    SCRATCH(scratch);
    vec3 *normals;
    ALLOCATE(scratch, normals, shape->vertex_count);
    mesh_vertex_normals(normals, shape);
    fprintf(stream, "- %zu\n", shape->vertex_count);
    for (size_t i = 0; i < shape->vertex_count; i++) {
        vec3 v = shape->vertices[i], n = normals[i];
        fprintf(stream, "%.12g %.12g %.12g %.6f %.6f %.6f\n", v.x, v.y, v.z, n.x, n.y, n.z);
    }
    size_t count = shape->triangle_count;
    fprintf(stream, "- %zu %zu %zu\n", count, count, count);
    print_triangles(stream, shape, "", 0);
    return PIAL_OK;
}

static pial_status write_tri(const void *item, const char *path, output_files *files,
                             const pial_options *options)
{
    (void)options;
    FILE *stream;
    TRY(output_open(&stream, files, path));
    return print_tri(stream, &((const pial_surface *)item)->mesh);
}

const format format_tri = {.name = "OpenMEEG or FreeSurfer triangles",
                           .noun = NOUN_SURFACE,
                           .extensions = ".tri",
                           .sniff = sniff,
                           .read = read_tri,
                           .write = write_tri};
