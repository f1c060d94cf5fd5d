#include "forward/source_unit.h"

static double share_inside(const pial_sources *sources, double factor, const gain_model *model)
{
    double inside = 0, tried = 0;
    for (size_t i = 0; i < sources->count; i += 1 + sources->count / 200, tried++)
        inside += gain_model_depth(model, scale(sources->positions[i], factor)) > 0;
    return inside / tried;
}

/* Any sources fit a brain once they are shrunk to a speck, so they must keep a fair size. */
static bool fits_scaled(const pial_sources *sources, double factor, const gain_model *model)
{
    box brain, own = box_around(sources->positions, sources->count);
    gain_model_bounds(&brain.low, &brain.high, model);
    double reach = factor * fmax(norm(own.low), norm(own.high)) / distance(brain.low, brain.high);
    return reach > (sources->count > 1000 ? 0.15 : 0.02) &&
           share_inside(sources, factor, model) >= 0.9;
}

static pial_status rescale(pial_sources *sources, double factor)
{
    for (size_t i = 0; i < sources->count; i++)
        sources->positions[i] = scale(sources->positions[i], factor);
    for (size_t i = 0; i < sources->count && sources->sizes; i++)
        sources->sizes[i] *= factor * factor;
    sources->unit.metres *= factor;
    if (!sources->sets->surface)
        return PIAL_OK;
    OWNED pial_surface *surface = NULL;
    TRY(object_shallow_copy(&surface, sources->sets->surface, sizeof *surface));
    TRY(mesh_clone(&surface->mesh, MEMORY(surface), &surface->mesh));
    for (size_t v = 0; v < surface->mesh.vertex_count; v++)
        surface->mesh.vertices[v] = scale(surface->mesh.vertices[v], factor);
    SHARE(sources, sets->surface, surface);
    return PIAL_OK;
}

pial_status sources_fit_unit(pial_sources *sources, const gain_model *model,
                             const pial_options *options)
{
    static const double units[] = {1, 0.01, 0.001};
    if (!sources->unit.guessed || sources->set_count != 1 || share_inside(sources, 1, model) >= 0.5)
        return PIAL_OK;
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (fits_scaled(sources, units[i] / sources->unit.metres, model)) {
            say_note(options, "%s: in %s the sources miss the brain, so they are taken as %s.",
                     name_of(sources), length_unit_name(sources->unit.metres),
                     length_unit_name(units[i]));
            return rescale(sources, units[i] / sources->unit.metres);
        }
    return PIAL_OK;
}
