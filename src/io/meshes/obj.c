/* Wavefront's OBJ: its vertices and faces. */
#include "io/meshes/surface.h"

#include <string.h>

static sniff_score sniff(const probe *file)
{
    return ends_with(file->name, ".obj") || ends_with(file->name, ".wobj") ? SNIFF_CERTAIN
                                                                           : SNIFF_NO;
}

/* A corner reads "vertex/texture/normal", from 1 or else back from the latest vertex. */
static pial_status take_face(pial_surface *surface, char *rest)
{
    polygon face = {0};
    for (char *word; (word = next_word(&rest));) {
        double index;
        word[strcspn(word, "/")] = 0;
        TRY(take_number(&index, &word));
        TRY(polygon_add(&face, surface,
                        index < 0 ? (double)surface->mesh.vertex_count + index : index - 1));
    }
    return face.corners >= 3 ? PIAL_OK
                             : REFUSE("a face has fewer than three corners: the file is cut off or "
                                      "damaged.\nCopy or export it again.");
}

static pial_status read_obj(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *surface = NULL;
    line_reader lines = {0};
    TRY(text_load(&lines.rest, scratch, file->path, NULL));
    CREATE(surface, NOUN_SURFACE);
    for (char *at = lines.rest; (at = strstr(at, "\\\n"));) /* a line that goes on */
        at[0] = at[1] = ' ';
    for (char *line; (line = next_filled_line(&lines, "#"));) {
        line[strcspn(line, "#")] = 0;
        const char *key = next_word(&line);
        vec3 vertex;
        if (strcmp(key, "v") == 0) {
            TRY(take_point(&vertex, &line));
            APPEND(MEMORY(surface), surface->mesh.vertices, surface->mesh.vertex_count, vertex);
        } else if (strcmp(key, "f") == 0) {
            TRY(take_face(surface, line));
        }
    }
    return surface_finish(out, surface, 0, file, options);
}

static pial_status write_obj(const void *item, const char *path, output_files *files,
                             const pial_options *options)
{
    (void)options;
    const mesh *shape = &((const pial_surface *)item)->mesh;
    FILE *stream;
    TRY(output_open(&stream, files, path));
    print_vertices(stream, shape, "v ");
    print_triangles(stream, shape, "f ", 1);
    return PIAL_OK;
}

const format format_obj = {.name = "Wavefront OBJ",
                           .noun = NOUN_SURFACE,
                           .extensions = ".obj",
                           .sniff = sniff,
                           .read = read_obj,
                           .write = write_obj};
