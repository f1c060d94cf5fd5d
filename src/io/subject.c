#include "io/subject.h"

#include "io/format.h"
#include "io/freesurfer/mgh.h"
#include "io/paths.h"

#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

bool is_subject_folder(const char *path)
{
    static const char *const parts[] = {"surf", "bem", "mri"};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        char inner[PATH_MAX];
        snprintf(inner, sizeof inner, "%s/%s", path, parts[i]);
        if (path_is_folder(inner))
            return true;
    }
    return false;
}

pial_status subject_around(const char **out, pool *memory, const char *path)
{
    char real[PATH_MAX];
    const char *parent;
    *out = is_subject_folder(path) ? path : NULL;
    TRY(path_beside(&parent, memory, path, "."));
    if (*out || !realpath(parent, real) ||
        (strcmp(path_name(real), "bem") != 0 && strcmp(path_name(real), "surf") != 0))
        return PIAL_OK;
    return pool_print(out, memory, "%.*s", (int)(path_name(real) - real - 1), real);
}

pial_status subject_name(const char **out, pool *memory, const char *folder)
{
    char real[PATH_MAX];
    return pool_print(out, memory, "%s", path_name(realpath(folder, real) ? real : folder));
}

static void free_matches(void *matches)
{
    globfree(matches);
}

static pial_status find_files(string_list *out, pool *memory, const char *folder, const char *names)
{
    string_list patterns = {0};
    *out = (string_list){0};
    TRY(split_text(&patterns, memory, names, ' '));
    for (size_t i = 0; i < patterns.count; i++) {
        string_builder pattern = {.memory = memory};
        glob_t *matches;
        for (const char *letter = folder; *letter; letter++)
            TRY(string_append(&pattern, "%s%c", strchr("*?[\\", *letter) ? "\\" : "", *letter));
        TRY(string_append(&pattern, "%s%s", ends_with(folder, "/") ? "" : "/", patterns.items[i]));
        ALLOCATE(memory, matches, 1);
        if (glob(pattern.text, 0, NULL, matches) != 0)
            continue;
        TRY(pool_defer(memory, free_matches, matches));
        for (size_t k = 0; k < matches->gl_pathc; k++)
            if (path_exists(matches->gl_pathv[k]))
                APPEND(memory, out->items, out->count, matches->gl_pathv[k]);
    }
    return PIAL_OK;
}

pial_status subject_file(const char **out, pool *memory, const char *folder, const char *names)
{
    string_list found;
    TRY(find_files(&found, memory, folder, names));
    *out = found.count ? found.items[0] : NULL;
    return PIAL_OK;
}

const char *hemisphere_name(hemisphere side)
{
    return side == HEMISPHERE_RIGHT ? "rh" : "lh";
}

pial_status subject_surface(pial_surface **out, const char *folder, hemisphere side,
                            const char *names, const pial_options *options)
{
    SCRATCH(scratch);
    string_list kinds = {0};
    *out = NULL;
    TRY(split_text(&kinds, scratch, names, ' '));
    for (size_t i = 0; i < kinds.count; i++) {
        const char *stem, *endings, *path;
        TRY(pool_print(&stem, scratch, "surf/%s.%s", hemisphere_name(side), kinds.items[i]));
        TRY(pool_print(&endings, scratch, "%s %s.T1 %s.gii %s.surf.gii", stem, stem, stem, stem));
        TRY(subject_file(&path, scratch, folder, endings));
        if (path)
            return io_read(out, NOUN_SURFACE, path, options);
    }
    return PIAL_OK;
}

pial_status head_of_files(pial_head **out, string_list paths, const pial_options *options)
{
    OWNED pial_head *head = NULL;
    TRY(head_new(&head, paths.count));
    for (size_t i = 0; i < paths.count; i++) {
        OWNED pial_surface *surface = NULL;
        TRY(io_read(&surface, NOUN_SURFACE, paths.items[i], options));
        if (head->frame && surface->frame && head->frame != surface->frame)
            return REFUSE("%s is in the %s frame, but the surfaces before it are in the %s "
                          "frame.\nGive all the surfaces of a head in one frame.",
                          paths.items[i], frame_name(surface->frame), frame_name(head->frame));
        TRY(pool_print(&head->boundaries[i].name, MEMORY(head), "%s", paths.items[i]));
        TRY(mesh_clone(&head->boundaries[i].mesh, MEMORY(head), &surface->mesh));
        head->frame = head->frame ? head->frame : surface->frame;
        head->unit =
            (length_unit){surface->unit.metres, head->unit.guessed || surface->unit.guessed};
    }
    *out = retain(head);
    return PIAL_OK;
}

/* The layers that exist, from the inner skull outward, in the first place that has the most. */
static pial_status find_layers(string_list *out, pool *memory, const char *folder)
{
    static const char *const places[] = {"bem/%.surf", "bem/*-%.surf", "bem/flash/%.surf",
                                         "bem/watershed/*_%_surface"};
    static const char *const layers[] = {"inner_skull", "outer_skull", "outer_skin"};
    *out = (string_list){0};
    for (size_t p = 0; p < COUNT_OF(places); p++) {
        string_list found = {0};
        const char *gap = strchr(places[p], '%'), *path = "";
        for (size_t i = 0; i < COUNT_OF(layers) && path; i++) {
            TRY(pool_print(&path, memory, "%.*s%s%s", (int)(gap - places[p]), places[p], layers[i],
                           gap + 1));
            TRY(subject_file(&path, memory, folder, path));
            if (path)
                APPEND(memory, found.items, found.count, path);
        }
        if (found.count > out->count)
            *out = found;
    }
    return PIAL_OK;
}

pial_status subject_head(pial_head **out, const char *folder, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_head *best = NULL;
    string_list layers, stored;
    TRY(find_layers(&layers, scratch, folder));
    if (layers.count == 3)
        return head_of_files(out, layers, options);
    TRY(find_files(&stored, scratch, folder, "bem/*-bem.fif bem/*-bem.fif.gz"));
    for (size_t i = 0; i < stored.count; i++) {
        OWNED pial_head *head = NULL;
        TRY(io_read(&head, NOUN_HEAD, stored.items[i], options));
        if (!best || head->boundary_count > best->boundary_count) {
            release(best);
            best = retain(head);
        }
    }
    if (best) {
        say_note(options, "the head is %s.", name_of(best));
    } else if (layers.count) {
        layers.count = 1;
        say_note(options, "bem/ lacks the outer skull or the scalp, so the head is %s alone.",
                 layers.items[0]);
        TRY(head_of_files(&best, layers, options));
    }
    *out = retain(best);
    return PIAL_OK;
}

pial_status subject_scalp(const char **path, pool *memory, const char *folder)
{
    return subject_file(
        path, memory, folder,
        "bem/*-head-dense.fif surf/lh.seghead surf/lh.smseghead bem/*-head.fif bem/outer_skin.surf "
        "bem/flash/outer_skin.surf bem/watershed/*_outer_skin_surface");
}

pial_status subject_scanner_offset(vec3 *out, const char *folder)
{
    SCRATCH(scratch);
    OWNED pial_surface *cortex = NULL;
    const char *path;
    TRY(subject_file(&path, scratch, folder,
                     "mri/orig.mgz mri/T1.mgz mri/brain*.mgz mri/*aseg.mgz"));
    if (path)
        TRY(mgh_scanner_offset(out, path));
    if (path && is_finite(*out))
        return PIAL_OK;
    TRY(subject_surface(&cortex, folder, HEMISPHERE_LEFT, "white pial", NULL));
    *out = cortex && cortex->has_scanner_offset ? cortex->scanner_offset : (vec3){NAN, NAN, NAN};
    return PIAL_OK;
}

pial_status subject_talairach(bool *found, affine *out, const char *folder,
                              const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_transform *transform = NULL;
    const char *path;
    TRY(subject_file(&path, scratch, folder, "mri/transforms/talairach.xfm"));
    if (path)
        TRY(io_read(&transform, NOUN_TRANSFORM, path, options));
    *found = transform != NULL;
    *out = transform ? transform->map : AFFINE_IDENTITY;
    return PIAL_OK;
}

pial_status volume_read_around(pial_volume **out, const char *path, const vec3 *points,
                               size_t count, const affine *to_world, double margin,
                               const pial_options *options)
{
    box bounds = NO_BOX;
    vec3 corner = {margin, margin, margin};
    for (size_t i = 0; i < count; i++)
        box_include(&bounds, affine_point(to_world, points[i]));
    if (!ends_with(path, ".mgz") || !is_finite(bounds.low))
        return io_read(out, NOUN_VOLUME, path, options);
    TRY_AT(path, mgh_read_within(out, path,
                                 (box){subtract(bounds.low, corner), add(bounds.high, corner)}));
    return object_set_path(*out, path);
}
