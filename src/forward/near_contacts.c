#include "forward/near_contacts.h"

#include "forward/row.h"
#include "model/source_layouts.h"

static const double SPACING = 0.0035, REACH = 0.015;

typedef struct {
    const gain_model *model;
    double margin;
    const vec3 *contacts;
    point_index *index;
} surroundings;

static double depth_in_surroundings(const void *any, vec3 point)
{
    const surroundings *space = any;
    double within = REACH - distance(point, space->contacts[point_nearest(space->index, point)]);
    return within < 0 ? within
                      : fmin(within, gain_model_depth(space->model, point) - space->margin);
}

pial_status sources_around_depth_contacts(pial_sources **out, const gain_model *model,
                                          double margin)
{
    SCRATCH(scratch);
    const pial_sensors *sensors = (model->of_contacts ? model->of_contacts : model)->sensors;
    vec3 *contacts = NULL, corner = {REACH, REACH, REACH};
    size_t count = 0;
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        if (one->kind == KIND_SEEG && gain_model_depth(model, one->position) > margin + SPACING)
            APPEND(scratch, contacts, count, one->position);
    *out = NULL;
    if (!count)
        return PIAL_OK;
    surroundings space = {.model = model, .margin = margin, .contacts = contacts};
    TRY(point_index_build(&space.index, scratch, contacts, count));
    box bounds = box_around(contacts, count);
    return sources_in_grid(
        out, &(source_grid){.spacing = SPACING,
                            .bounds = {subtract(bounds.low, corner), add(bounds.high, corner)},
                            .depth = depth_in_surroundings,
                            .space = &space});
}
