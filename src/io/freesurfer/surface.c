/* FreeSurfer's surfaces and its files of one value for each vertex (curv, sulc, thickness). */
#include "io/meshes/surface.h"
#include "io/freesurfer/mgh.h"
#include "io/vertex_values.h"

#include <string.h>

enum { SIGNATURE_SIZE = 3, CURVATURE_HEADER = 15, QUADRANGLE_HEADER = 9, ROW_SIZE = 12 };

static const char triangles_signature[] = "\xFF\xFF\xFE";

static size_t count_at(const unsigned char *at)
{
    return (size_t)decode_number(at, U32, BIG_FIRST);
}

/* Old surfaces of quadrangles have the same signature, but not this 1. */
static bool is_curvature(const probe *file)
{
    return starts_with((const char *)file->start, "\xFF\xFF\xFF") &&
           file->start_size >= CURVATURE_HEADER && count_at(file->start + 11) == 1;
}

static sniff_score sniff_curvature(const probe *file)
{
    return is_curvature(file) ? SNIFF_CERTAIN : SNIFF_NO;
}

static sniff_score sniff_surface(const probe *file)
{
    const char *start = (const char *)file->start;
    if (starts_with(start, triangles_signature))
        return SNIFF_CERTAIN;
    bool quadrangles = starts_with(start, "\xFF\xFF\xFD") || starts_with(start, "\xFF\xFF\xFF");
    return quadrangles && !is_curvature(file) ? SNIFF_POSSIBLE : SNIFF_NO;
}

/* The three numbers of a line "key = x y z"; not finite without them. */
static vec3 footer_vector(const char *footer, const char *key)
{
    const char *line = strstr(footer, key), *next = line ? strchr(line, '=') : NULL;
    double numbers[3];
    for (int axis = 0; axis < 3; axis++) {
        const char *start = next && *next ? next + 1 : "";
        numbers[axis] = scan_number(start, &next);
        if (next == start || !*next)
            return (vec3){NAN, NAN, NAN};
    }
    return (vec3){numbers[0], numbers[1], numbers[2]};
}

/* The footer tells where the surface frame lies in the scanner's, and whether the vertices are in
 * the scanner's already. */
static void read_footer(pial_surface *surface, const unsigned char *at, size_t size)
{
    enum { TAG_REAL_RAS = 2, TAG_GEOMETRY = 20 };
    if (size >= 8 && count_at(at) == TAG_REAL_RAS) {
        surface->frame = count_at(at + 4) ? FRAME_SCANNER : FRAME_MRI;
        at += 8;
        size -= 8;
    }
    if (size < 4 || count_at(at) != TAG_GEOMETRY || !starts_with((const char *)at + 4, "valid = 1"))
        return;
    const char *footer = (const char *)at + 4;
    vec3 offset = scale(footer_vector(footer, "\ncras"), 1e-3);
    vec3 axes[] = {footer_vector(footer, "\nxras"), footer_vector(footer, "\nyras"),
                   footer_vector(footer, "\nzras")};
    surface->has_scanner_offset = is_finite(offset) && is_conformed(axes);
    surface->scanner_offset = surface->has_scanner_offset ? offset : (vec3){0};
}

static pial_status read_triangles(pial_surface **out, bytes all)
{
    const unsigned char *comment_end = memchr(all.data, '\n', all.size);
    size_t at = comment_end ? (size_t)(comment_end - all.data) + 1 : all.size;
    at += all.data[at] == '\n';
    TRY(check_fits(all.size, at, 2, 4));
    size_t vertices = count_at(all.data + at), triangles = count_at(all.data + at + 4);
    at += 8;
    TRY(check_fits(all.size, at, vertices + triangles, ROW_SIZE));
    TRY(surface_new(out, vertices, triangles));
    mesh *shape = &(*out)->mesh;
    for (size_t v = 0; v < vertices; v++, at += ROW_SIZE)
        shape->vertices[v] = decode_point(all.data + at, F32, BIG_FIRST);
    for (size_t i = 0; i < 3 * triangles; i++, at += 4)
        shape->triangles[i / 3].corners[i % 3] = (uint32_t)count_at(all.data + at);
    (*out)->frame = FRAME_MRI;
    read_footer(*out, all.data + at, all.size - at);
    return PIAL_OK;
}

/* Counts and corners have three bytes. The oldest files keep hundredths of a millimetre. */
static pial_status read_quadrangles(pial_surface **out, bytes all)
{
    TRY(check_fits(all.size, 0, QUADRANGLE_HEADER, 1));
    number_type type = all.data[2] == 0xFF ? I16 : F32;
    size_t vertices = count_at(all.data + 2) & 0xFFFFFF, faces = count_at(all.data + 5) & 0xFFFFFF;
    size_t at = QUADRANGLE_HEADER, step = 3 * number_size(type);
    TRY(check_fits(all.size, at + vertices * step, faces, ROW_SIZE));
    TRY(surface_new(out, vertices, 0));
    (*out)->frame = FRAME_MRI;
    for (size_t v = 0; v < vertices; v++, at += step)
        (*out)->mesh.vertices[v] =
            scale(decode_point(all.data + at, type, BIG_FIRST), type == I16 ? 0.01 : 1);
    for (size_t f = 0; f < faces; f++, at += ROW_SIZE) {
        double corners[4];
        decode_numbers(corners, all.data + at, 4, I24, BIG_FIRST);
        size_t first = fmod(corners[0], 2) == 0; /* FreeSurfer's choice of diagonal */
        for (polygon face = {0}; face.corners < 4;)
            TRY(polygon_add(&face, *out, corners[(first + face.corners) % 4]));
    }
    return PIAL_OK;
}

static pial_status read_surface(void **out, const probe *file, const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    OWNED pial_surface *surface = NULL;
    bytes all;
    TRY(bytes_load(&all, scratch, file->path));
    TRY(starts_with((const char *)all.data, triangles_signature) ? read_triangles(&surface, all)
                                                                 : read_quadrangles(&surface, all));
    return surface_finish(out, surface, 1e-3, file, options);
}

static pial_status write_surface(const void *item, const char *path, output_files *files,
                                 const pial_options *options)
{
    (void)options;
    const pial_surface *surface = item;
    const mesh *shape = &surface->mesh;
    FILE *stream;
    TRY(output_open(&stream, files, path));
    fprintf(stream, "%screated by pial\n\n", triangles_signature);
    write_numbers(stream, (double[]){(double)shape->vertex_count, (double)shape->triangle_count}, 2,
                  I32, BIG_FIRST);
    for (size_t v = 0; v < shape->vertex_count; v++)
        write_point(stream, scale(shape->vertices[v], 1e3), BIG_FIRST);
    for (size_t t = 0; t < shape->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            write_number(stream, shape->triangles[t].corners[k], I32, BIG_FIRST);
    if (!surface->has_scanner_offset && surface->frame != FRAME_SCANNER)
        return PIAL_OK;
    vec3 offset = scale(surface->scanner_offset, 1e3);
    write_numbers(stream, (double[]){2, surface->frame == FRAME_SCANNER, 20}, 3, I32, BIG_FIRST);
    fprintf(stream,
            "valid = %d  # volume info\nfilename = \nvolume = 256 256 256\nvoxelsize = 1 1 1\n"
            "xras   = -1 0 0\nyras   = 0 0 -1\nzras   = 0 1 0\ncras   = %.9g %.9g %.9g\n",
            surface->has_scanner_offset, offset.x, offset.y, offset.z);
    return PIAL_OK;
}

static pial_status read_curvature(void **out, const probe *file, const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    OWNED pial_estimate *estimate = NULL;
    bytes all;
    matrix values;
    size_t count = count_at(file->start + SIGNATURE_SIZE);
    TRY(bytes_load(&all, scratch, file->path));
    TRY(check_fits(all.size, CURVATURE_HEADER, count, 4));
    TRY(vertex_values_new(&estimate, &values, NULL, count, 1, file->path));
    decode_numbers(values.data, all.data + CURVATURE_HEADER, count, F32, BIG_FIRST);
    *out = retain(estimate);
    return PIAL_OK;
}

const format format_freesurfer_surface = {.name = "FreeSurfer surface",
                                          .noun = NOUN_SURFACE,
                                          .extensions = ".surf .pial .white",
                                          .sniff = sniff_surface,
                                          .read = read_surface,
                                          .write = write_surface};
const format format_freesurfer_curvature = {.name = "FreeSurfer curvature",
                                            .noun = NOUN_ESTIMATE,
                                            .extensions = ".curv .sulc .thickness",
                                            .sniff = sniff_curvature,
                                            .read = read_curvature};
