/* Stanford's PLY, as text or binary. */
#include "io/meshes/mixed.h"

#include <string.h>

typedef enum { USE_X, USE_Y, USE_Z, USE_CORNERS, USE_NONE } property_use;

typedef struct {
    property_use use;
    bool is_list;
    number_type count_type, type;
} property;

typedef struct {
    bool is_vertex;
    size_t count;
    property *properties;
    size_t property_count;
} element;

static sniff_score sniff(const probe *file)
{
    bool signed_so = starts_with((const char *)file->start, "ply\n") ||
                     starts_with((const char *)file->start, "ply\r");
    return signed_so || ends_with(file->name, ".ply") ? SNIFF_CERTAIN : SNIFF_NO;
}

static pial_status add_property(element *owner, pool *memory, char *rest)
{
    const char *type = next_word(&rest);
    property added = {.use = USE_NONE, .is_list = type && strcmp(type, "list") == 0};
    if (added.is_list) {
        TRY(mixed_type(&added.count_type, next_word(&rest)));
        type = next_word(&rest);
    }
    TRY(mixed_type(&added.type, type));
    const char *name = trim(rest);
    if (owner->is_vertex && !added.is_list && *name >= 'x' && *name <= 'z' && !name[1])
        added.use = (property_use)(*name - 'x');
    if (added.is_list && starts_with(name, "vertex_ind"))
        added.use = USE_CORNERS;
    APPEND(memory, owner->properties, owner->property_count, added);
    return PIAL_OK;
}

static pial_status read_header(element **out, size_t *count, pool *memory, mixed_reader *reader)
{
    for (char *line; (line = mixed_line(reader));) {
        const char *key = next_word(&line);
        if (!key)
            continue;
        if (strcmp(key, "end_header") == 0)
            return PIAL_OK;
        if (strcmp(key, "format") == 0) {
            reader->binary = strstr(line, "binary");
            reader->order = strstr(line, "big_endian") ? BIG_FIRST : LITTLE_FIRST;
        } else if (strcmp(key, "element") == 0) {
            const char *name = next_word(&line);
            element added = {.is_vertex = name && strcmp(name, "vertex") == 0};
            TRY(take_count(&added.count, &line, mixed_left(reader)));
            APPEND(memory, *out, *count, added);
        } else if (strcmp(key, "property") == 0 && *count) {
            TRY(add_property(&(*out)[*count - 1], memory, line));
        }
    }
    return REFUSE(
        "its header has no end: the file is cut off or damaged.\nCopy or export it again.");
}

static pial_status read_item(pial_surface *surface, mixed_reader *reader, const element *kind)
{
    double xyz[3] = {NAN, NAN, NAN};
    for (const property *one = kind->properties; one < kind->properties + kind->property_count;
         one++) {
        size_t count = 1;
        polygon face = {0};
        if (one->is_list)
            TRY(mixed_count(&count, reader, one->count_type));
        for (size_t i = 0; i < count; i++) {
            double value;
            if (one->use == USE_NONE && !reader->binary &&
                next_word(&reader->at)) /* a normal may be NaN */
                continue;
            TRY(mixed_number(&value, reader, one->type));
            if (one->use == USE_CORNERS)
                TRY(polygon_add(&face, surface, value));
            else if (one->use != USE_NONE)
                xyz[one->use] = value;
        }
    }
    if (kind->is_vertex)
        APPEND(MEMORY(surface), surface->mesh.vertices, surface->mesh.vertex_count,
               (vec3){xyz[0], xyz[1], xyz[2]});
    return PIAL_OK;
}

static pial_status read_ply(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *surface = NULL;
    mixed_reader reader;
    element *elements = NULL;
    size_t count = 0;
    TRY(mixed_open(&reader, scratch, file));
    TRY(read_header(&elements, &count, scratch, &reader));
    CREATE(surface, NOUN_SURFACE);
    for (size_t e = 0; e < count; e++)
        for (size_t i = 0; elements[e].property_count && i < elements[e].count; i++)
            TRY(read_item(surface, &reader, &elements[e]));
    return surface_finish(out, surface, 0, file, options);
}

static pial_status write_ply(const void *item, const char *path, output_files *files,
                             const pial_options *options)
{
    (void)options;
    const mesh *shape = &((const pial_surface *)item)->mesh;
    FILE *stream;
    TRY(output_open(&stream, files, path));
    fprintf(stream,
            "ply\nformat ascii 1.0\ncomment in metres\nelement vertex %zu\nproperty float x\n"
            "property float y\nproperty float z\nelement face %zu\n"
            "property list uchar int vertex_indices\nend_header\n",
            shape->vertex_count, shape->triangle_count);
    print_vertices(stream, shape, "");
    print_triangles(stream, shape, "3 ", 0);
    return PIAL_OK;
}

const format format_ply = {.name = "PLY",
                           .noun = NOUN_SURFACE,
                           .extensions = ".ply",
                           .sniff = sniff,
                           .read = read_ply,
                           .write = write_ply};
