#include "io/positions/montage.h"

#include "base/limits.h"
#include "io/channels.h"

#include <string.h>

static bool is_landmark(digitized_point *out, const char *name)
{
    static const struct {
        const char *name;
        int ident;
    } marks[] = {{"LPA", 1},    {"FidT9", 1},     {"left ear", 1}, {"Nz", 2},
                 {"NAS", 2},    {"Nasion", 2},    {"FidNz", 2},    {"RPA", 3},
                 {"FidT10", 3}, {"right ear", 3}, {"headshape", 0}};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (same_text(name, marks[i].name)) {
            out->role = marks[i].ident ? POINT_FIDUCIAL : POINT_HEAD_SHAPE;
            out->ident = marks[i].ident;
            return true;
        }
    return false;
}

pial_status montage_add(pial_sensors *sensors, channel added)
{
    digitized_point point = {.position = added.position};
    added.placed = is_finite(added.position);
    if (added.name && added.placed && is_landmark(&point, added.name)) {
        APPEND(MEMORY(sensors), sensors->points, sensors->point_count, point);
        return PIAL_OK;
    }
    TRY(check_limit(LIMIT_CHANNELS, (double)sensors->count + 1));
    if (added.name && *added.name) {
        sensors->unnamed = false;
        TRY(pool_print(&added.name, MEMORY(sensors), "%s", added.name));
    } else {
        TRY(pool_print(&added.name, MEMORY(sensors), "%zu", sensors->count));
    }
    if (!added.placed)
        added.position = (vec3){0};
    if (added.unit == UNIT_NONE && added.kind != KIND_UNKNOWN && added.kind < KIND_TRIGGER)
        added.unit = added.kind == KIND_GRAD ? UNIT_TESLA_PER_METRE
                     : added.kind == KIND_MAG || added.kind == KIND_MEG_REFERENCE ? UNIT_TESLA
                                                                                  : UNIT_VOLT;
    APPEND(MEMORY(sensors), sensors->channels, sensors->count, added);
    return PIAL_OK;
}

pial_status montage_add_eeg(pial_sensors *sensors, const char *name, vec3 position)
{
    channel_kind kind = name ? kind_of_label(name) : KIND_UNKNOWN;
    return montage_add(sensors, (channel){.name = name,
                                          .kind = kind == KIND_UNKNOWN ? KIND_EEG : kind,
                                          .position = position});
}

/* Zeros stand for a missing position, unless there is just one such contact among deep ones. */
static void unplace_zeros(pial_sensors *sensors)
{
    size_t zeros = 0;
    for (size_t i = 0; i < sensors->count; i++)
        zeros += sensors->channels[i].placed && norm(sensors->channels[i].position) == 0;
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        if (norm(one->position) == 0 && !one->point_count && (zeros > 1 || one->kind == KIND_EEG))
            one->placed = false;
}

static bool lies_on_unit_sphere(const vec3 *points, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (fabs(norm(points[i]) - 1) > 0.02)
            return false;
    return true;
}

static void scale_sensors(pial_sensors *sensors, double factor)
{
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        one->position = scale(one->position, factor);
        for (size_t k = 0; k < one->point_count; k++)
            one->points[k].position = scale(one->points[k].position, factor);
    }
    for (size_t i = 0; i < sensors->point_count; i++)
        sensors->points[i].position = scale(sensors->points[i].position, factor);
}

static pial_status to_metres(pial_sensors *sensors, double stated_unit, const char *path,
                             const pial_options *options)
{
    SCRATCH(scratch);
    vec3 *points = NULL;
    size_t count = 0;
    for (size_t i = 0; i < sensors->count; i++)
        if (sensors->channels[i].placed)
            APPEND(scratch, points, count, sensors->channels[i].position);
    for (size_t i = 0; !sensors->count && i < sensors->point_count; i++)
        APPEND(scratch, points, count, sensors->points[i].position);
    if (!count)
        return PIAL_OK;
    /* OpenMEEG's own test heads have a radius of 1, and their sensors belong on them as they are.
     */
    bool literal = sensors->unnamed || ends_with(path, ".patches") || ends_with(path, ".squids") ||
                   option_given(options, &option_length_unit);
    sensors->idealized |= !literal && lies_on_unit_sphere(points, count);
    if (sensors->idealized) {
        say_note(options,
                 "%s: these are directions, not measured positions; they are put on a sphere of "
                 "%.0f mm.",
                 path, 1e3 * TEMPLATE_RADIUS);
        scale_sensors(sensors, TEMPLATE_RADIUS);
        return PIAL_OK;
    }
    sensors->unit = stated_to_metres(points, count, stated_unit, path, options);
    scale_sensors(sensors, sensors->unit.metres);
    return PIAL_OK;
}

static pial_status warn_of_repeats(const pial_sensors *sensors, const char *path,
                                   const pial_options *options)
{
    SCRATCH(scratch);
    mention repeated = {0};
    size_t *first;
    TRY(channels_first_of_name(&first, scratch, sensors));
    for (size_t i = 0; i < sensors->count; i++)
        if (first[i] != i)
            mention_add(&repeated, "%s", sensors->channels[i].name);
    if (repeated.count)
        say_warning(options, "%s: these names appear more than once, and so are ambiguous: %s.",
                    path, repeated.text);
    return PIAL_OK;
}

pial_status montage_finish(pial_sensors *sensors, double stated_unit, const char *path,
                           const pial_options *options)
{
    if (!sensors->count && !sensors->point_count)
        return REFUSE("it lists no positions.\nGive a row for each sensor: its name, x, y and z.");
    unplace_zeros(sensors);
    TRY(warn_of_repeats(sensors, path, options));
    return to_metres(sensors, stated_unit, path, options);
}

pial_status montage_from_als(pial_sensors *sensors, const char *path, const pial_options *options)
{
    fiducials marks = sensors_fiducials(sensors);
    affine map = affine_from_axes((vec3){0, 1, 0}, (vec3){-1, 0, 0}, (vec3){0, 0, 1}, (vec3){0});
    if (marks.known)
        TRY(fiducials_to_head(&map, marks));
    sensors_move(sensors, &map, FRAME_HEAD);
    say_note(options, "%s: its x is to the nose; turned into the head frame %s.", path,
             marks.known ? "by its fiducials" : "without fiducials, which may be a few mm off");
    return PIAL_OK;
}

static vec3 mean_position(const pial_sensors *sensors, const char *const names[3])
{
    vec3 sum = {0};
    double count = 0;
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        for (int k = 0; k < 3; k++)
            if (one->placed && same_text(one->name, names[k])) {
                sum = add(sum, one->position);
                count++;
            }
    return count ? scale(sum, 1 / count) : NO_POSITION;
}

void montage_check_axes(const pial_sensors *sensors, const char *path, const pial_options *options)
{
    vec3 forward = normalize(subtract(mean_position(sensors, (const char *[]){"Fp1", "Fpz", "Fp2"}),
                                      mean_position(sensors, (const char *[]){"O1", "Oz", "O2"})));
    if (forward.y < 0.5 && is_finite(mean_position(sensors, (const char *[]){"Cz", "Fz", "Pz"})))
        say_warning(options,
                    "%s: its y axis does not point to the nose, as in most heads it does. "
                    "Unless the head has the same axes, give --trans or run `pial coregister`.",
                    path);
}

pial_status row_point(vec3 *out, const delimited *table, const text_row *row,
                      const size_t columns[3])
{
    double xyz[3];
    for (int axis = 0; axis < 3; axis++) {
        TRY(row_number(&xyz[axis], table, row, columns[axis]));
        if (fabs(xyz[axis]) > 1e9)
            return REFUSE("line %zu: %g is no coordinate.\nCorrect it, or write n/a.", row->line,
                          xyz[axis]);
    }
    *out = (vec3){xyz[0], xyz[1], xyz[2]};
    return PIAL_OK;
}
