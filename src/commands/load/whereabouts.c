/* What a subject's folder tells of sources: their MNI coordinates and their regions. */
#include "analysis/atlas.h"
#include "commands/load/anatomy.h"
#include "io/format.h"
#include "io/paths.h"
#include "io/subject.h"

#include <string.h>

const option option_subject = {.name = "subject",
                               .type = OPTION_INPUT,
                               .value = "FOLDER",
                               .help = "the FreeSurfer folder that gives the cortex, MNI "
                                       "coordinates and regions, where --head does not"};
const option option_frame = {.name = "frame",
                             .type = OPTION_TEXT,
                             .choices = "mri|scanner|mni|head",
                             .value = "FRAME",
                             .help = "the frame of a head and of sources whose files state none"};
const option option_atlas = {.name = "atlas",
                             .type = OPTION_TEXT,
                             .fallback = "aparc",
                             .value = "NAME",
                             .help = "the subject's annotation or segmentation that names regions, "
                                     "a volume of region codes, or none"};

pial_status load_subject(const char **out, pool *memory, const pial_options *options)
{
    const pial_head *head = (const pial_head *)option_handle(options, &option_head);
    string_list paths = {0};
    *out = option_text(options, &option_subject);
    if (*out && !is_subject_folder(*out))
        return REFUSE("%s: this is no FreeSurfer subject's folder.\nGive the folder that holds "
                      "surf/ and mri/.",
                      *out);
    if (*out || !option_given(options, &option_head))
        return PIAL_OK;
    if (head) {
        *out = head->base.noun == NOUN_HEAD ? head->subject : NULL;
        return PIAL_OK;
    }
    TRY(split_places(&paths, memory, option_text(options, &option_head)));
    return paths.count ? subject_around(out, memory, paths.items[0]) : PIAL_OK;
}

pial_status apply_frame(frame *known, const char *name, const pial_options *options)
{
    if (!option_given(options, &option_frame))
        return PIAL_OK;
    frame given = frame_named(option_text(options, &option_frame));
    /* A template's surfaces are in FreeSurfer's format, and so say "mri". */
    if (*known && *known != given && !(*known == FRAME_MRI && given == FRAME_MNI))
        return REFUSE("%s is in the %s frame, but --frame says %s.\nLeave out --frame: it names a "
                      "frame, and moves nothing.",
                      name, frame_name(*known), frame_name(given));
    *known = given;
    return PIAL_OK;
}

typedef struct {
    const char *folder; /* or NULL */
    bool has_scanner;
    affine to_scanner; /* from the sources' frame */
} subject_frames;

static pial_status find_frames(subject_frames *out, pool *memory, const pial_sources *sources,
                               const pial_options *options)
{
    vec3 offset = {0};
    *out = (subject_frames){0};
    TRY(load_subject(&out->folder, memory, options));
    if (out->folder && sources->frame != FRAME_UNKNOWN && sources->frame != FRAME_MRI &&
        sources->frame != FRAME_SCANNER) {
        if (sources->frame != FRAME_MNI)
            say_note(options,
                     "the sources are in the %s frame, so %s gives them no MNI coordinates.",
                     frame_name(sources->frame), out->folder);
        return PIAL_OK;
    }
    if (out->folder && sources->frame != FRAME_SCANNER)
        TRY(subject_scanner_offset(&offset, out->folder));
    out->has_scanner = (out->folder || sources->frame == FRAME_SCANNER) && is_finite(offset);
    out->to_scanner = affine_shift(offset);
    return PIAL_OK;
}

static pial_status find_mni(pial_sources *sources, const subject_frames *frames,
                            const pial_options *options)
{
    if (sources->frame == FRAME_MNI) {
        sources->has_mni = true;
        sources->to_mni = AFFINE_IDENTITY;
    }
    if (sources->has_mni || !frames->folder || !frames->has_scanner)
        return PIAL_OK;
    TRY(subject_talairach(&sources->has_mni, &sources->to_mni, frames->folder, options));
    affine to_mni305 = affine_compose(&sources->to_mni, &frames->to_scanner);
    sources->to_mni = affine_compose(&mni305_to_mni152, &to_mni305);
    return PIAL_OK;
}

static pial_status annotate(bool *done, pial_sources *sources, const source_set *set,
                            const char *folder, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_label *annotation = NULL;
    const char *path;
    if (!folder || set->shape != SET_SURFACE || !set->hemisphere)
        return PIAL_OK;
    TRY(pool_print(&path, scratch, "label/%s.%s.annot", hemisphere_name(set->hemisphere),
                   option_text(options, &option_atlas)));
    TRY(subject_file(&path, scratch, folder, path));
    if (!path)
        return PIAL_OK;
    *done = true;
    TRY(io_read(&annotation, NOUN_LABEL, path, options));
    return atlas_label_surface(sources, set, annotation);
}

static pial_status find_segmentation(const char **out, pool *memory, const subject_frames *frames,
                                     const pial_options *options)
{
    const char *atlas = option_text(options, &option_atlas), *names;
    bool given = option_given(options, &option_atlas);
    *out = given && path_exists(atlas) ? atlas : NULL;
    if (!*out && frames->folder && frames->has_scanner) {
        TRY(pool_print(&names, memory, "mri/%s+aseg.mgz mri/%s.mgz", atlas,
                       given ? atlas : "aseg"));
        TRY(subject_file(out, memory, frames->folder, names));
    }
    if (!*out && given)
        return REFUSE(
            "--atlas %s is no file, and no annotation or segmentation of the subject that fits "
            "these sources.\nName one as in label/lh.NAME.annot or mri/NAME+aseg.mgz.",
            atlas);
    return PIAL_OK;
}

static pial_status find_regions(pial_sources *sources, const subject_frames *frames,
                                const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_volume *volume = NULL;
    const char *path = NULL;
    bool *done;
    ALLOCATE(scratch, done, sources->set_count);
    for (size_t s = 0; s < sources->set_count; s++)
        TRY(annotate(&done[s], sources, &sources->sets[s], frames->folder, options));
    if (memchr(done, false, sources->set_count * sizeof *done))
        TRY(find_segmentation(&path, scratch, frames, options));
    if (!path)
        return PIAL_OK;
    const affine *to_world = sources->frame == FRAME_MNI ? &sources->to_mni : &frames->to_scanner;
    TRY(volume_read_around(&volume, path, sources->positions, sources->count, to_world, 0.01,
                           options));
    bool in_mni = volume->frame == FRAME_MNI || sources->frame == FRAME_MNI;
    if (in_mni ? !sources->has_mni : !frames->has_scanner)
        return REFUSE("%s: nothing tells where the sources lie in this volume.\nGive --subject, or "
                      "--frame if they are in its frame.",
                      path);
    affine to_voxel = affine_inverse(&volume->voxel_to_world);
    to_voxel = affine_compose(&to_voxel, in_mni ? &sources->to_mni : to_world);
    for (size_t s = 0; s < sources->set_count; s++)
        if (!done[s])
            TRY(atlas_label_by_volume(sources, &sources->sets[s], volume, &to_voxel));
    return PIAL_OK;
}

pial_status load_whereabouts(pial_sources **out, const pial_sources *sources,
                             const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sources *copy = NULL;
    subject_frames frames;
    TRY(object_shallow_copy(&copy, sources, sizeof *sources));
    TRY(apply_frame(&copy->frame, name_of(sources), options));
    TRY(find_frames(&frames, scratch, copy, options));
    if (frames.folder && !copy->subject)
        TRY(subject_name(&copy->subject, MEMORY(copy), frames.folder));
    const pial_surface *surface = copy->set_count ? copy->sets[0].surface : NULL;
    if (copy->frame == FRAME_MRI &&
        (frames.has_scanner || (surface && surface->has_scanner_offset))) {
        copy->has_scanner_offset = true;
        copy->scanner_offset = surface && !frames.has_scanner
                                   ? surface->scanner_offset
                                   : affine_point(&frames.to_scanner, (vec3){0});
    }
    TRY(find_mni(copy, &frames, options));
    if (!copy->regions || option_given(options, &option_atlas)) {
        copy->regions = NULL;
        copy->region_names = NULL;
        copy->region_count = 0;
        if (!option_is(options, &option_atlas, "none"))
            TRY(find_regions(copy, &frames, options));
    }
    *out = retain(copy);
    return PIAL_OK;
}
