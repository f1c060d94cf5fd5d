/* -bem.fif and -head.fif: nested surfaces, each with the conductivity just inside it. */
#include "base/limits.h"
#include "base/order.h"
#include "io/fiff/geometry.h"
#include "model/head.h"

enum { MOST_LAYERS = 16 };

pial_status fiff_read_triangles(mesh *shape, pool *memory, const fiff_file *file,
                                const fiff_node *tag)
{
    SCRATCH(scratch);
    matrix corners;
    TRY(fiff_rows(&corners, scratch, file, tag, NO_INDEX, 3, "triangles"));
    TRY(check_limit(LIMIT_TRIANGLES, (double)corners.rows));
    shape->triangle_count = corners.rows;
    ALLOCATE(memory, shape->triangles, corners.rows);
    for (size_t t = 0; t < corners.rows; t++)
        for (size_t k = 0; k < 3; k++) {
            double corner = AT(corners, t, k);
            if (!(corner >= 1 && corner <= (double)shape->vertex_count))
                return FIFF_DAMAGED("a triangle has a corner that is no vertex");
            shape->triangles[t].corners[k] = (uint32_t)corner - 1;
        }
    return mesh_validate(shape);
}

static pial_status read_mesh(mesh *out, pool *memory, const fiff_file *file, const fiff_node *block)
{
    out->vertex_count = NO_INDEX;
    TRY(fiff_points(&out->vertices, &out->vertex_count, memory, file,
                    fiff_tag(block, TAG_SURFACE_VERTICES), "vertices"));
    return fiff_read_triangles(out, memory, file, fiff_tag(block, TAG_SURFACE_TRIANGLES));
}

static frame frame_of(const fiff_file *file, const fiff_node *block)
{
    int fallback = fiff_integer(fiff_block(file->root, BLOCK_BEM), TAG_BEM_FRAME, FIFF_MRI);
    return fiff_frame(fiff_integer(block, TAG_FRAME, fiff_integer(block, TAG_BEM_FRAME, fallback)));
}

static pial_status read_surface(void **out, const probe *found, const pial_options *options)
{
    OWNED fiff_file *file = NULL;
    OWNED pial_surface *surface = NULL;
    TRY(fiff_open(&file, found->path, options));
    CREATE(surface, NOUN_SURFACE);
    const fiff_node *block = fiff_block(file->root, BLOCK_SURFACE);
    TRY(read_mesh(&surface->mesh, MEMORY(surface), file, block));
    surface->frame = frame_of(file, block);
    *out = retain(surface);
    return PIAL_OK;
}

/* The shortest decimal that single precision stores so: 0.3, not 0.30000001. */
static double as_typed(double stored)
{
    double unit = pow(10, 5 - floor(log10(stored))), typed = round(stored * unit) / unit;
    return (float)typed == (float)stored ? typed : stored;
}

static pial_status read_head(void **out, const probe *found, const pial_options *options)
{
    OWNED fiff_file *file = NULL;
    OWNED pial_head *head = NULL;
    TRY(fiff_open(&file, found->path, options));
    size_t layers = fiff_block_count(file->root, BLOCK_SURFACE), order[MOST_LAYERS];
    if (!layers || layers > MOST_LAYERS)
        return REFUSE("it holds %zu surfaces, where a head has 1 to %d.", layers, MOST_LAYERS);
    TRY(head_new(&head, layers));
    mesh meshes[MOST_LAYERS];
    double smallness[MOST_LAYERS], conductivities[MOST_LAYERS];
    bool stated = false; /* plain surfaces have 1 throughout */
    const fiff_node *block = file->root;
    for (size_t i = 0; i < layers; i++) {
        block = fiff_next_block(file->root, BLOCK_SURFACE, block);
        TRY(read_mesh(&meshes[i], MEMORY(head), file, block));
        if (i && frame_of(file, block) != head->frame)
            return REFUSE("its surfaces are in different frames.");
        head->frame = frame_of(file, block);
        smallness[i] = -fabs(mesh_volume(&meshes[i]));
        conductivities[i] = fiff_number(block, TAG_CONDUCTIVITY, 0);
        stated |= conductivities[i] > 0 && conductivities[i] != 1;
    }
    TRY(order_falling(order, smallness, layers));
    for (size_t i = 0; i < layers; i++) {
        head->boundaries[i].mesh = meshes[order[i]];
        if (stated && conductivities[order[i]] > 0)
            head->domains[i].conductivity = as_typed(conductivities[order[i]]);
    }
    if (layers == 1 && fiff_integer(block, TAG_SURFACE_ID, 0) == SURFACE_SCALP)
        head->boundaries[0].name = "scalp";
    *out = retain(head);
    return PIAL_OK;
}

static pial_status put_mesh(FILE *stream, const mesh *shape, int id, frame which,
                            double conductivity)
{
    fiff_start(stream, BLOCK_SURFACE);
    if (isfinite(conductivity))
        fiff_put_float(stream, TAG_CONDUCTIVITY, conductivity);
    fiff_put_integer(stream, TAG_SURFACE_ID, id);
    fiff_put_integer(stream, TAG_FRAME, fiff_anatomy_frame(which));
    fiff_put_integer(stream, TAG_SURFACE_VERTEX_COUNT, (double)shape->vertex_count);
    fiff_put_integer(stream, TAG_SURFACE_TRIANGLE_COUNT, (double)shape->triangle_count);
    TRY(fiff_put_points(stream, TAG_SURFACE_VERTICES, shape->vertices, shape->vertex_count));
    TRY(fiff_put_triangles(stream, TAG_SURFACE_TRIANGLES, shape->triangles, shape->triangle_count,
                           NULL));
    fiff_end(stream, BLOCK_SURFACE);
    return PIAL_OK;
}

static pial_status put_head(FILE *stream, const void *item, const pial_options *options)
{
    (void)options;
    static const int ids[4][4] = {
        {SURFACE_INNER_SKULL},
        {SURFACE_INNER_SKULL, SURFACE_OUTER_SKULL},
        {SURFACE_INNER_SKULL, SURFACE_OUTER_SKULL, SURFACE_SCALP},
        {SURFACE_INNER_SKULL, SURFACE_CSF, SURFACE_OUTER_SKULL, SURFACE_SCALP}};
    const pial_head *head = item;
    size_t layers = head->boundary_count;
    if (head->spherical || !head->nested || !layers || layers > COUNT_OF(ids))
        return REFUSE("FIFF holds only heads of one to four nested surfaces.\nWrite a .h5 file "
                      "instead.");
    fiff_start(stream, BLOCK_BEM);
    fiff_put_integer(stream, TAG_BEM_FRAME, fiff_anatomy_frame(head->frame));
    for (size_t i = layers; i--;)
        TRY(put_mesh(stream, &head->boundaries[i].mesh, ids[layers - 1][i], head->frame,
                     head->domains[i].conductivity));
    fiff_end(stream, BLOCK_BEM);
    return PIAL_OK;
}

/* As a scalp, which is what MNE keeps in a file by itself. */
static pial_status put_surface(FILE *stream, const void *item, const pial_options *options)
{
    (void)options;
    const pial_surface *surface = item;
    fiff_start(stream, BLOCK_BEM);
    TRY(put_mesh(stream, &surface->mesh, SURFACE_SCALP, surface->frame, NAN));
    fiff_end(stream, BLOCK_BEM);
    return PIAL_OK;
}

/* As an inner skull, which is what a head of one layer has. */
static pial_status put_one_layer(FILE *stream, const void *item, const pial_options *options)
{
    (void)options;
    const pial_surface *surface = item;
    fiff_start(stream, BLOCK_BEM);
    TRY(put_mesh(stream, &surface->mesh, SURFACE_INNER_SKULL, surface->frame, NAN));
    fiff_end(stream, BLOCK_BEM);
    return PIAL_OK;
}

static pial_status write_head(const void *item, const char *path, output_files *files,
                              const pial_options *options)
{
    return fiff_write_file(path, files, NOUN_HEAD, put_head, item, options);
}

static pial_status write_surface(const void *item, const char *path, output_files *files,
                                 const pial_options *options)
{
    bool layer = ends_with(path, "bem.fif") || ends_with(path, "bem.fif.gz");
    return fiff_write_file(path, files, NOUN_SURFACE, layer ? put_one_layer : put_surface, item,
                           options);
}

static sniff_score sniff_head(const probe *file)
{
    return fiff_sniff(file, NOUN_HEAD);
}

static sniff_score sniff_surface(const probe *file)
{
    return fiff_sniff(file, NOUN_SURFACE);
}

/* Both rows are sure of a file with one surface, so this one must stand first in the table. */
const format format_fiff_bem_surface = {.name = "FIFF surface",
                                        .noun = NOUN_SURFACE,
                                        .extensions = FIFF_ENDINGS("head") FIFF_ANY_ENDING,
                                        .sniff = sniff_surface,
                                        .read = read_surface,
                                        .write = write_surface};

const format format_fiff_head = {.name = "FIFF BEM",
                                 .noun = NOUN_HEAD,
                                 .extensions = FIFF_ENDINGS("bem") FIFF_ANY_ENDING,
                                 .sniff = sniff_head,
                                 .read = read_head,
                                 .write = write_head};
