/* --prior: where another measurement, such as fMRI, says that activity is likely. */
#include "analysis/atlas.h"
#include "commands/localize/steps.h"

static pial_status sample_volume(double *out, const pial_volume *volume,
                                 const pial_sources *sources, const pial_options *options)
{
    affine to_voxel = affine_inverse(&volume->voxel_to_world);
    vec3 offset = {0};
    if (volume->frame == FRAME_MNI && sources->has_mni)
        to_voxel = affine_compose(&to_voxel, &sources->to_mni);
    else if (volume->frame == FRAME_SCANNER && sources->has_scanner_offset)
        offset = sources->scanner_offset;
    else if (sources->frame == FRAME_UNKNOWN || volume->frame == FRAME_UNKNOWN)
        say_note(options, "%s: taking the volume to be in the sources' frame.", name_of(volume));
    else if (sources->frame != volume->frame)
        return REFUSE(
            "the volume is in the %s frame, and the sources in the %s frame.\nGive one in "
            "MNI space with a subject folder as --head, or a value for each source.",
            frame_name(volume->frame), frame_name(sources->frame));
    for (size_t s = 0; s < sources->count; s++)
        out[s] = voxel_value(volume, affine_point(&to_voxel, add(sources->positions[s], offset)));
    return PIAL_OK;
}

static pial_status read_map(double *out, const pial_sources *sources, const pial_options *options)
{
    OWNED pial_estimate *map = NULL;
    TRY(io_read_option(&map, NOUN_ESTIMATE, options, &option_prior));
    if (map->sources->count == 1 && map->samples == sources->count)
        return estimate_read(matrix_view(out, 1, sources->count), map, 0, 0, 0);
    if (map->sources->count != sources->count)
        return REFUSE("the map has %zu sources, and the lead field %zu.\nGive a value for each "
                      "source; `pial morph` carries a map to other sources.",
                      map->sources->count, sources->count);
    if (map->samples > 1 && !map->map)
        say_note(options, "%s: taking the first of %zu samples as the prior.", name_of(map),
                 map->samples);
    if (!map->map)
        return estimate_read(matrix_view(out, sources->count, 1), map, 0, 0, 0);
    vector_add(out, 1, map->map, sources->count);
    return PIAL_OK;
}

pial_status load_prior(double **out, pool *memory, const pial_sources *sources,
                       const pial_options *options)
{
    const char *path = option_text(options, &option_prior);
    const format *as_volume;
    *out = NULL;
    if (!path)
        return PIAL_OK;
    ALLOCATE(memory, *out, sources->count);
    const object *handle = option_handle(options, &option_prior);
    if (handle ? handle->noun == NOUN_VOLUME
               : io_identify(&as_volume, NOUN_ANY, path) == PIAL_OK &&
                     as_volume->noun == NOUN_VOLUME) {
        OWNED pial_volume *volume = NULL;
        TRY(io_read_option(&volume, NOUN_VOLUME, options, &option_prior));
        TRY_AT(path, sample_volume(*out, volume, sources, options));
    } else {
        TRY_AT(path, read_map(*out, sources, options));
    }
    double greatest = 0;
    for (size_t s = 0; s < sources->count; s++) {
        (*out)[s] = isfinite((*out)[s]) ? fmax((*out)[s], 0) : 0;
        greatest = fmax(greatest, (*out)[s]);
    }
    if (!(greatest > 0))
        return REFUSE("%s: the prior is not positive at any source.\nCheck that it is in the "
                      "sources' frame.",
                      path);
    vector_scale(*out, 1 / greatest, sources->count);
    return PIAL_OK;
}
