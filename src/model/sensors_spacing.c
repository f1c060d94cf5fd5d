#include "model/sensors_spacing.h"

#include "base/order.h"
#include "geometry/spatial.h"

/* In m. An implant that is read in a unit 1000 times too small spans less than the second, and in
 * one 10 times too small has a pitch under the third. */
static const double ONE_PLACE = 1e-6, SPECK = 3e-4, FINEST_PITCH = 7e-4;

enum { FEWEST_JUDGED = 4 };

pial_status sensors_check_spacing(const pial_sensors *sensors, const pial_options *options)
{
    SCRATCH(scratch);
    vec3 *points;
    double *gaps;
    point_index *index;
    const char **names;
    size_t count = 0, apart = 0;
    mention shared = {0};
    ALLOCATE(scratch, points, sensors->count);
    ALLOCATE(scratch, names, sensors->count);
    ALLOCATE(scratch, gaps, sensors->count);
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        if (kind_is_electrode(one->kind) && one->placed && is_finite(one->position) && !one->bad) {
            names[count] = one->name;
            points[count++] = one->position;
        }
    box bounds = box_around(points, count);
    if (count >= FEWEST_JUDGED && distance(bounds.low, bounds.high) < SPECK)
        return REFUSE("%s: all its electrodes lie within %.2g mm.\nCheck the unit of their "
                      "positions, or give --length-unit.",
                      name_of(sensors), 1e3 * distance(bounds.low, bounds.high));
    TRY(point_index_build(&index, scratch, points, count));
    for (size_t i = 0; i < count; i++)
        if (points_within(NULL, 0, index, points[i], ONE_PLACE) > 1)
            mention_add(&shared, "%s", names[i]);
        else if (count > 1)
            gaps[apart++] = distance(points[i], points[point_nearest_other(index, points[i])]);
    if (shared.count)
        say_warning(options,
                    "%s: %zu electrodes share a place with another, and so have the same gain: "
                    "%s.\nCorrect their positions, or leave them out with --bad.",
                    name_of(sensors), shared.count, shared.text);
    double pitch = quantile(gaps, apart, 0.5);
    if (apart >= FEWEST_JUDGED && pitch < FINEST_PITCH)
        say_warning(options,
                    "%s: its electrodes are only %.2g mm apart.\nUnless they are microelectrodes, "
                    "check the unit of their positions.",
                    name_of(sensors), 1e3 * pitch);
    return PIAL_OK;
}
