#include "io/bids/sidecars.h"
#include "io/positions/montage.h"
#include "io/text_json.h"

#include <string.h>

/* Under `prefix` + `key` in any case; or NULL. */
static json_t *value_at(json_t *json, const char *prefix, const char *key)
{
    const char *name;
    json_t *value;
    json_object_foreach (json, name, value)
        if (starts_with(name, prefix) && same_text(name + strlen(prefix), key))
            return value;
    return NULL;
}

/* Without surrounding blanks; "" if there is none. */
static const char *text_at(json_t *json, const char *prefix, const char *key)
{
    const char *text = json_string_value(value_at(json, prefix, key));
    return text ? trim((char *)text) : "";
}

/* Perhaps in quotes; NAN if there is none. */
static double number_at(const json_t *list, size_t index)
{
    const json_t *item = json_array_get(list, index);
    double value;
    if (json_is_string(item) && word_number(&value, json_string_value(item), DECIMAL_EITHER))
        return value;
    return json_is_number(item) ? json_number_value(item) : NAN;
}

static frame frame_of_system(const char *system)
{
    static const struct {
        const char *start;
        frame frame;
    } systems[] = {
        {"CapTrak", FRAME_HEAD},    {"ElektaNeuromag", FRAME_HEAD}, {"NeuromagElekta", FRAME_HEAD},
        {"ChietiItab", FRAME_HEAD}, {"ACPC", FRAME_SCANNER},        {"ScanRAS", FRAME_SCANNER},
        {"fsaverage", FRAME_MRI},   {"fsnative", FRAME_MRI},        {"MNI152", FRAME_MNI},
        {"ICBM452", FRAME_MNI},     {"IXI549", FRAME_MNI},          {"MNIColin", FRAME_MNI}};
    for (size_t i = 0; i < COUNT_OF(systems); i++)
        if (starts_with(system, systems[i].start))
            return systems[i].frame;
    return FRAME_UNKNOWN;
}

static bool is_als(const char *system)
{
    return same_text(system, "CTF") || starts_with(system, "EEGLAB") ||
           same_text(system, "4DBti") || same_text(system, "KitYokogawa");
}

/* BIDS's further names, which tell no frame that pial knows. */
static bool is_other_system(const char *system)
{
    static const char *const starts[] = {"Other", "n/a",   "Talairach", "MNI",       "fsLR",
                                         "NIHPD", "OASIS", "UNC",       "individual"};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (starts_with(system, starts[i]))
            return true;
    return !*system;
}

/* The landmarks' unit is checked on its own, since it is as often wrong as the electrodes'. */
static pial_status add_landmarks(pial_sensors *sensors, json_t *json, const char *path)
{
    OWNED pial_sensors *marks = NULL;
    const char *name;
    json_t *point;
    TRY(sensors_new(&marks, 0));
    json_object_foreach (value_at(json, "AnatomicalLandmark", "Coordinates"), name, point) {
        vec3 position = {number_at(point, 0), number_at(point, 1), number_at(point, 2)};
        if (json_array_size(point) == 3)
            TRY(montage_add(marks, (channel){.name = name, .position = position}));
    }
    fiducials found = sensors_fiducials(marks);
    vec3 points[] = {found.left, found.nasion, found.right};
    if (!found.known || sensors_fiducials(sensors).known)
        return PIAL_OK;
    double stated = length_unit_named(text_at(json, "AnatomicalLandmark", "CoordinateUnits"));
    bool overruled = sensors->unit.guessed || distance(found.left, found.right) * stated < 0.05;
    stated_to_metres(points, COUNT_OF(points), overruled ? 0 : stated, path, NULL);
    for (int i = 0; i < 3; i++)
        APPEND(MEMORY(sensors), sensors->points, sensors->point_count,
               (digitized_point){POINT_FIDUCIAL, i + 1, points[i]});
    return PIAL_OK;
}

pial_status bids_finish_electrodes(bool *found, pial_sensors *sensors, const char *path,
                                   const pial_options *options)
{
    SCRATCH(scratch);
    string_list files = {0};
    json_t *json;
    if (ends_with(path, "electrodes.tsv") || ends_with(path, "electrodes.tsv.gz"))
        TRY(bids_find(&files, scratch, path, "coordsystem.json"));
    *found = files.count > 0;
    if (!files.count)
        return PIAL_OK;
    TRY(text_load_json(&json, scratch, files.items[0], options));

    bool on_scalp =
        !*text_at(json, "iEEG", "CoordinateSystem") && !*text_at(json, "iEEG", "CoordinateUnits");
    const char *system = text_at(json, on_scalp ? "EEG" : "iEEG", "CoordinateSystem");
    const char *unit = text_at(json, on_scalp ? "EEG" : "iEEG", "CoordinateUnits");
    if (same_text(unit, "pixels") || same_text(system, "Pixels"))
        return REFUSE(
            "its positions are pixels of a picture, as %s says.\nGive positions in space.",
            files.items[0]);
    for (channel *one = sensors->channels;
         on_scalp && *system && one < sensors->channels + sensors->count; one++)
        if (one->placed &&
            (one->kind == KIND_UNKNOWN || one->kind == KIND_ECOG)) /* of the type "surface" */
            one->kind = KIND_EEG;
    TRY(montage_finish(sensors, length_unit_named(unit), path, options));
    if (!sensors->idealized &&
        same_text(system, text_at(json, "AnatomicalLandmark", "CoordinateSystem")))
        TRY(add_landmarks(sensors, json, path));
    sensors->frame = frame_of_system(system);
    if (sensors->frame == FRAME_UNKNOWN && !is_als(system) && !is_other_system(system))
        say_warning(
            options,
            "%s: BIDS has no coordinate system \"%.40s\", so the axes are taken as they are.",
            files.items[0], system);
    if (same_text(system, "Talairach"))
        say_note(
            options,
            "%s: its positions are in Talairach's space, which is not MNI's; the head must be too.",
            path);
    return is_als(system) ? montage_from_als(sensors, path, options) : PIAL_OK;
}
