/* A head for a subject who has a cortex but no segmented skull. */
#include "commands/load/anatomy.h"
#include "geometry/repair.h"
#include "geometry/topology.h"
#include "io/format.h"
#include "io/subject.h"
#include "model/head_edit.h"

const option option_cortex = {.name = "cortex",
                              .type = OPTION_TEXT,
                              .value = "CORTEX",
                              .help =
                                  "the brain: a subject's folder, or surfaces with commas between"};
const option option_scalp = {.name = "scalp",
                             .type = OPTION_INPUT,
                             .value = "FILE",
                             .help = "the scalp, in place of the subject's own"};
const option option_skull_thickness = {.name = "skull-thickness",
                                       .type = OPTION_NUMBER,
                                       .unit = IN_MM,
                                       .range = POSITIVE,
                                       .fallback = "6",
                                       .value = "X",
                                       .help = "of a skull that is made from the cortex"};

/* Guessed layers are smooth, and too far from the truth for a finer mesh to help. */
enum { LAYER_VERTICES = 1002 };

static pial_status add_points(pial_surface *all, const pial_surface *part)
{
    if (!part)
        return PIAL_OK;
    all->frame = part->frame;
    all->unit = part->unit;
    return mesh_append(
        &all->mesh, MEMORY(all),
        &(mesh){.vertices = part->mesh.vertices, .vertex_count = part->mesh.vertex_count});
}

pial_status load_cortex_points(pial_surface **out, const char *folder, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *all = NULL;
    string_list paths = {0};
    const char *text = option_text(options, &option_cortex);
    CREATE(all, NOUN_SURFACE);
    if (text)
        folder = is_subject_folder(text) ? text : NULL;
    if (text && !folder)
        TRY(split_places(&paths, scratch, text));
    for (size_t i = 0; i < paths.count; i++) {
        OWNED pial_surface *part = NULL;
        TRY(io_read(&part, NOUN_SURFACE, paths.items[i], options));
        TRY(add_points(all, part));
    }
    for (hemisphere side = HEMISPHERE_LEFT; folder && side <= HEMISPHERE_RIGHT; side++) {
        OWNED pial_surface *part = NULL;
        TRY(subject_surface(&part, folder, side, "pial white", options));
        if (!part && all->mesh.vertex_count)
            return REFUSE("%s has the cortex of only one hemisphere.\nRestore surf/rh.pial.",
                          folder);
        if (!part)
            break;
        if (!ends_with(name_of(part), "pial") && !ends_with(name_of(part), ".T1"))
            say_note(options, "the brain's surface is taken from %s.", name_of(part));
        TRY(add_points(all, part));
    }
    *out = all->mesh.vertex_count ? retain(all) : NULL;
    return PIAL_OK;
}

/* The cerebellum and the brain stem lie in the skull too. It takes the ends of every second row of
 * the segmentation. */
static pial_status add_segmentation(mesh *points, pool *memory, const char *folder,
                                    const pial_options *options)
{
    OWNED pial_volume *volume = NULL;
    const char *path;
    vec3 offset;
    TRY(subject_file(&path, memory, folder, "mri/aseg.mgz mri/aparc+aseg.mgz"));
    TRY(subject_scanner_offset(&offset, folder));
    if (!path || !is_finite(offset))
        return PIAL_OK;
    affine to_scanner = affine_shift(offset);
    TRY(volume_read_around(&volume, path, points->vertices, points->vertex_count, &to_scanner,
                           0.035, options));
    const size_t *shape = volume->shape;
    for (size_t z = 0; z < shape[2]; z += 2)
        for (size_t y = 0; y < shape[1]; y++) {
            const float *row = volume->values + (z * shape[1] + y) * shape[0];
            for (size_t x = 1; x + 1 < shape[0]; x++)
                if (row[x] > 0 && (row[x - 1] == 0 || row[x + 1] == 0))
                    APPEND(memory, points->vertices, points->vertex_count,
                           subtract(affine_point(&volume->voxel_to_world,
                                                 (vec3){(double)x, (double)y, (double)z}),
                                    offset));
        }
    return PIAL_OK;
}

static pial_status load_scalp(mesh *out, const char **path, pool *memory, const char *folder,
                              const pial_options *options)
{
    OWNED pial_surface *scalp = NULL;
    size_t patches;
    *path = option_text(options, &option_scalp);
    if (!*path && folder)
        TRY(subject_scalp(path, memory, folder));
    if (!*path)
        return PIAL_OK;
    TRY(io_read(&scalp, NOUN_SURFACE, *path, options));
    *out = scalp->mesh;
    TRY_AT(*path, mesh_close(out, &patches, memory));
    if (patches)
        say_note(options, "%s: closed, with %zu patch%s.", *path, patches,
                 patches == 1 ? "" : "es");
    return PIAL_OK;
}

pial_status load_layers(pial_head **out, const char *folder, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *cortex = NULL;
    OWNED pial_head *head = NULL;
    mesh brain = {0}, scalp;
    const char *scalp_path;
    layer_plan plan = {.skull_thickness = option_number(options, &option_skull_thickness)};
    TRY(load_vertex_count(&plan.vertices, options));
    if (!option_given(options, &option_vertices) || plan.vertices == SIZE_MAX)
        plan.vertices = LAYER_VERTICES;
    TRY(load_cortex_points(&cortex, folder, options));
    if (!cortex)
        return REFUSE("%s has no cortex in surf/ to make a head from%s.\nRun FreeSurfer's "
                      "recon-all, or give the head's surfaces.",
                      folder ? folder : option_text(options, &option_cortex),
                      option_given(options, &option_cortex) ? "" : ", and no head in bem/");
    TRY(mesh_append(&brain, scratch, &cortex->mesh));
    if (folder)
        TRY(add_segmentation(&brain, scratch, folder, options));
    TRY(load_scalp(&scalp, &scalp_path, scratch, folder, options));
    plan.brain = brain.vertices;
    plan.count = brain.vertex_count;
    plan.scalp = scalp_path ? &scalp : NULL;
    TRY(head_around_brain(&head, &plan, options));
    head->frame = cortex->frame;
    head->unit = cortex->unit;
    say_note(options,
             "%s%spseudo layers are made from the brain's envelope: a skull of %g mm, and %s%s.",
             option_given(options, &option_cortex) ? "" : folder,
             option_given(options, &option_cortex) ? "" : " has no skull in bem/, so ",
             1e3 * plan.skull_thickness, scalp_path ? "the scalp of " : "a scalp around it",
             scalp_path ? scalp_path : "");
    *out = retain(head);
    return PIAL_OK;
}
