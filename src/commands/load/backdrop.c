#include "commands/load/backdrop.h"

#include "commands/command.h"
#include "commands/load/anatomy.h"
#include "io/subject.h"
#include "view/window.h"

#include <string.h>

#define SCAN_MARGIN 0.015 /* around the sources, which leaves out the face */
#define LEAST_SCAN 0.06   /* from the middle of the sources to each side */

const option option_mri = {.name = "mri",
                           .type = OPTION_INPUT,
                           .value = "FILE",
                           .help =
                               "an MRI to show the result on, or none (default: the subject's)"};

static pial_status add_outline(pial_estimate *estimate, const pial_head *head)
{
    OWNED pial_surface *outline = NULL;
    if (!head || head->spherical || !head->nested || !head->boundary_count)
        return PIAL_OK;
    CREATE(outline, NOUN_SURFACE);
    outline->frame = head->frame;
    TRY(mesh_clone(&outline->mesh, MEMORY(outline), &head->boundaries[0].mesh));
    SHARE(estimate, outline, outline);
    return PIAL_OK;
}

/* The shift from the sources' frame to the volume's; not finite if nothing tells it. */
static pial_status find_offset(vec3 *out, const pial_sources *sources, const pial_volume *volume,
                               const char *folder)
{
    bool surface_ras = sources->frame == FRAME_MRI || (folder && !sources->frame);
    bool of_sensors = sources->frame == FRAME_HEAD || sources->frame == FRAME_DEVICE;
    *out = surface_ras || of_sensors ? (vec3){NAN, NAN, NAN} : (vec3){0};
    if (!surface_ras)
        return PIAL_OK;
    const pial_surface *surface = sources->set_count ? sources->sets[0].surface : NULL;
    if (volume->frame == FRAME_MRI)
        *out = (vec3){0};
    else if (surface && surface->has_scanner_offset)
        *out = surface->scanner_offset;
    else if (folder)
        TRY(subject_scanner_offset(out, folder));
    return PIAL_OK;
}

static box scan_bounds(const pial_sources *sources)
{
    box around = box_around(sources->positions, sources->count);
    vec3 margin = {SCAN_MARGIN, SCAN_MARGIN, SCAN_MARGIN};
    vec3 least = {LEAST_SCAN, LEAST_SCAN, LEAST_SCAN};
    box bounds = {subtract(around.low, margin), add(around.high, margin)};
    box_include(&bounds, subtract(box_center(around), least));
    box_include(&bounds, add(box_center(around), least));
    return bounds;
}

pial_status load_scan(mri_scan **out, const pial_sources *sources, bool by_default,
                      const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_volume *volume = NULL;
    const char *folder, *path = option_text(options, &option_mri);
    vec3 offset;
    *out = NULL;
    if (path ? strcmp(path, "none") == 0 : !by_default)
        return PIAL_OK;
    TRY(load_subject(&folder, scratch, options));
    if (!path && folder)
        TRY(subject_file(&path, scratch, folder,
                         "mri/brain.mgz mri/brainmask.mgz mri/T1.mgz mri/orig.mgz"));
    if (!path)
        return PIAL_OK;
    TRY(io_read(&volume, NOUN_VOLUME, path, options));
    TRY(find_offset(&offset, sources, volume, folder));
    affine to_volume = affine_shift(offset);
    if (is_finite(offset))
        TRY(scan_of_volume(out, volume, &to_volume, scan_bounds(sources)));
    if (!*out && option_given(options, &option_mri))
        return REFUSE("%s: this MRI cannot be laid over sources in the %s frame.\nGive an MRI in "
                      "their frame, or --subject for FreeSurfer's surfaces.",
                      path, frame_name(sources->frame));
    if (*out && !sources->frame && !folder)
        say_note(options, "%s: the sources state no frame, and are taken to be in this MRI's.",
                 path);
    return PIAL_OK;
}

/* Reading an MRI takes longer than many methods, so it waits for an output that can hold it. */
static pial_status output_shows_scan(bool *out, const pial_options *options)
{
    static const char *const endings[] = {".h5", ".html", ".png", ".svg", ".pdf"};
    SCRATCH(scratch);
    string_list paths;
    TRY(option_values(&paths, scratch, options, &option_output));
    *out = false;
    for (size_t i = 0; i < paths.count; i++)
        for (size_t k = 0; k < COUNT_OF(endings); k++)
            *out |= ends_with(paths.items[i], endings[k]);
    return PIAL_OK;
}

pial_status add_backdrop(pial_estimate *estimate, const problem *task, const pial_options *options)
{
    OWNED pial_recording *signals = NULL;
    OWNED mri_scan *scan = NULL;
    bool shown;
    if (task->recording)
        TRY(signals_of_problem(&signals, task));
    SHARE(estimate, signals, signals);
    if (estimate->unplaced)
        return PIAL_OK;
    TRY(output_shows_scan(&shown, options));
    TRY(load_scan(&scan, estimate->sources, shown, options));
    SHARE(estimate, mri, scan);
    return add_outline(estimate, task->leadfield ? task->leadfield->head : NULL);
}
