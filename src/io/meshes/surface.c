#include "io/meshes/surface.h"

#include "base/limits.h"

#include <string.h>

const option option_describe_only = {.name = "describe-only", .type = OPTION_FLAG};

static pial_status check_size(size_t vertex_count, size_t triangle_count)
{
    TRY(check_limit(LIMIT_VERTICES, (double)vertex_count));
    return check_limit(LIMIT_TRIANGLES, (double)triangle_count);
}

pial_status surface_new(pial_surface **out, size_t vertex_count, size_t triangle_count)
{
    OWNED pial_surface *surface = NULL;
    TRY(check_size(vertex_count, triangle_count));
    CREATE(surface, NOUN_SURFACE);
    TRY(mesh_new(&surface->mesh, MEMORY(surface), vertex_count, triangle_count));
    *out = retain(surface);
    return PIAL_OK;
}

/* 3D Slicer saves models with x to the left and y to the back, and says so in a comment. */
static void turn_slicer_model(mesh *shape, const probe *file, const pial_options *options)
{
    static const char mark[] = "SPACE=LPS";
    SCRATCH(scratch);
    const char *text = text_of_probe(scratch, file),
               *start = text ? text : (const char *)file->start;
    if (!memmem(start, MIN(text ? strlen(text) : file->start_size, (size_t)256), mark,
                strlen(mark)))
        return;
    for (vec3 *v = shape->vertices; v < shape->vertices + shape->vertex_count; v++)
        *v = point_of_lps(*v);
    say_note(options, "%s: turned from LPS to RAS.", file->path);
}

pial_status surface_finish(void **out, pial_surface *surface, double stated_unit, const probe *file,
                           const pial_options *options)
{
    mesh *shape = &surface->mesh;
    TRY(check_size(shape->vertex_count, shape->triangle_count));
    if (!shape->vertex_count)
        return REFUSE("this surface has no vertices.\nExport it again.");
    TRY(mesh_validate(&(mesh){.vertices = shape->vertices, .vertex_count = shape->vertex_count}));
    pial_status status = mesh_validate(shape);
    if (status != PIAL_OK && !option_flag(options, &option_describe_only))
        return status;
    if (status != PIAL_OK)
        say_warning(options, "%s: this surface cannot be used: %s", file->path, pial_last_error());
    if (!shape->triangle_count)
        say_warning(options, "%s: it has points but no triangles; it may be cut off.", file->path);
    turn_slicer_model(shape, file, options);
    surface->unit =
        stated_to_metres(shape->vertices, shape->vertex_count, stated_unit, file->path, options);
    *out = retain(surface);
    return PIAL_OK;
}

pial_status polygon_add(polygon *face, pial_surface *surface, double vertex)
{
    if (!(vertex >= 0 && vertex < UINT32_MAX) || vertex != floor(vertex))
        return REFUSE("a face has a corner that is no vertex.\nExport the surface again.");
    uint32_t corner = (uint32_t)vertex;
    TRY(check_size(0, surface->mesh.triangle_count));
    if (face->corners >= 2)
        APPEND(MEMORY(surface), surface->mesh.triangles, surface->mesh.triangle_count,
               (triangle){{face->first, face->last, corner}});
    if (!face->corners++)
        face->first = corner;
    face->last = corner;
    return PIAL_OK;
}

pial_status take_polygon(pial_surface *surface, char **rest)
{
    size_t corners;
    TRY(take_count(&corners, rest, UINT32_MAX));
    for (polygon face = {0}; face.corners < corners;) {
        double vertex;
        TRY(take_number(&vertex, rest));
        TRY(polygon_add(&face, surface, vertex));
    }
    return PIAL_OK;
}

pial_status take_triangle(triangle *out, char **rest, size_t base)
{
    for (int k = 0; k < 3; k++) {
        size_t corner;
        TRY(take_count(&corner, rest, UINT32_MAX));
        out->corners[k] = (uint32_t)(corner - base);
    }
    return PIAL_OK;
}

pial_status check_ended(char *rest)
{
    char *line = next_filled_line(&(line_reader){.rest = rest}, "#");
    double value;
    const char *word = line ? next_word(&line) : NULL;
    return word && word_number(&value, word, DECIMAL_EITHER)
               ? REFUSE("it has more rows than its counts announce.\nCorrect them, or export it "
                        "again.")
               : PIAL_OK;
}

void print_vertices(FILE *stream, const mesh *shape, const char *prefix)
{
    for (const vec3 *v = shape->vertices; v < shape->vertices + shape->vertex_count; v++)
        fprintf(stream, "%s%.12g %.12g %.12g\n", prefix, v->x, v->y, v->z);
}

void print_triangles(FILE *stream, const mesh *shape, const char *prefix, uint32_t base)
{
    for (size_t t = 0; t < shape->triangle_count; t++) {
        const uint32_t *corners = shape->triangles[t].corners;
        fprintf(stream, "%s%u %u %u\n", prefix, corners[0] + base, corners[1] + base,
                corners[2] + base);
    }
}

vec3 decode_point(const void *from, number_type type, byte_order order)
{
    double xyz[3];
    decode_numbers(xyz, from, 3, type, order);
    return (vec3){xyz[0], xyz[1], xyz[2]};
}

void write_point(FILE *stream, vec3 point, byte_order order)
{
    write_numbers(stream, (double[]){point.x, point.y, point.z}, 3, F32, order);
}
