#include "commands/coregister/start.h"

#include "base/say.h"
#include "commands/load/inputs.h"
#include "geometry/fit.h"

/* Points of no stated kind that lie under the skull are more likely contacts than a misplaced cap.
 */
static pial_status check_not_implanted(const alignment *task, const pial_sensors *sensors)
{
    size_t deep = 0;
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        deep += one->placed && one->kind == KIND_UNKNOWN &&
                mesh_depth(task->fit.scalp, one->position) > 0.006;
    if (4 * deep > 3 * task->fit.count)
        return REFUSE("%s: these lie inside the head, like implanted contacts.\nUse --project for "
                      "a grid, or give --kind eeg if they do belong on the scalp.",
                      name_of(sensors));
    return PIAL_OK;
}

pial_status find_start(affine *map, const char **how, const alignment *task,
                       const pial_sensors *sensors, const pial_options *options)
{
    fiducials from = task->fit.digitized, to = task->fit.marked;
    bool named = false;
    *map = AFFINE_IDENTITY;
    *how = "the given transform";
    if (option_given(options, &option_trans))
        return check_not_implanted(task, sensors);
    *how = "fiducials";
    if (from.known && to.known)
        return rigid_fit(map, (vec3[]){from.left, from.nasion, from.right},
                         (vec3[]){to.left, to.nasion, to.right}, 3, task->fit.scales);
    if (to.known && sensors->frame == FRAME_HEAD && !sensors->idealized) {
        TRY(fiducials_to_head(map, to));
        *map = affine_inverse(map);
        return PIAL_OK;
    }
    if (to.known)
        TRY(match_by_names(&named, map, &task->fit, &task->scalp, sensors));
    *how = named ? "the electrodes' names" : "where they lie";
    if (!named && (from.known || sensors->frame == FRAME_HEAD) && sensors->frame != task->frame)
        return REFUSE("%s has no fiducials to start from.\nGive them with --fiducials, or --frame "
                      "mni for a template, or a rough --trans.",
                      task->scalp_name);
    if (!named)
        say_warning(options, "there are no fiducials, so the fit starts from where the sensors "
                             "lie, and may end turned about the head.\nCheck it by eye.");
    return named ? PIAL_OK : check_not_implanted(task, sensors);
}
