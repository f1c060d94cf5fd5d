#include "base/summary.h"
#include "io/bids/sidecars.h"
#include "io/positions/montage.h"

static void free_json(void *json)
{
    json_decref(json);
}

static pial_status load_json(json_t **out, pool *memory, const char *path)
{
    char *text;
    json_error_t error;
    TRY(text_load(&text, memory, path, NULL));
    *out = json_loads(text, 0, &error);
    if (!*out)
        return REFUSE("%s: line %d is not valid JSON.\nCorrect the file, or move it away.", path,
                      error.line);
    return pool_defer(memory, free_json, *out);
}

/* The text under `prefix` + `key`, or "". */
static const char *text_at(const json_t *json, const char *prefix, const char *key)
{
    char whole[64];
    snprintf(whole, sizeof whole, "%s%s", prefix, key);
    const char *text = json_string_value(json_object_get(json, whole));
    return text ? text : "";
}

static frame frame_of_system(const char *system)
{
    static const struct {
        const char *start;
        frame frame;
    } systems[] = {
        {"CapTrak", FRAME_HEAD}, {"ElektaNeuromag", FRAME_HEAD}, {"NeuromagElekta", FRAME_HEAD},
        {"ACPC", FRAME_SCANNER}, {"ScanRAS", FRAME_SCANNER},     {"fsaverage", FRAME_MRI},
        {"fsnative", FRAME_MRI}, {"MNI152", FRAME_MNI},          {"ICBM452", FRAME_MNI},
        {"IXI549", FRAME_MNI},   {"MNIColin", FRAME_MNI}};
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

/* The landmarks' unit is checked on its own, since it is as often wrong as the electrodes'. */
static pial_status add_landmarks(pial_sensors *sensors, const json_t *json, const char *path)
{
    OWNED pial_sensors *marks = NULL;
    const char *name;
    json_t *point;
    TRY(sensors_new(&marks, 0));
    json_object_foreach (json_object_get(json, "AnatomicalLandmarkCoordinates"), name, point) {
        vec3 position;
        if (json_unpack(point, "[FFF]", &position.x, &position.y, &position.z) == 0)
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
    if (ends_with(path, "electrodes.tsv"))
        TRY(bids_find(&files, scratch, path, "coordsystem.json"));
    *found = files.count > 0;
    if (!files.count)
        return PIAL_OK;
    TRY(load_json(&json, scratch, files.items[0]));
    bool on_scalp =
        !*text_at(json, "iEEG", "CoordinateSystem") && !*text_at(json, "iEEG", "CoordinateUnits");
    const char *system = text_at(json, on_scalp ? "EEG" : "iEEG", "CoordinateSystem");
    const char *unit = text_at(json, on_scalp ? "EEG" : "iEEG", "CoordinateUnits");
    if (same_text(unit, "pixels"))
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
    if (same_text(system, "Talairach"))
        say_note(
            options,
            "%s: its positions are in Talairach's space, which is not MNI's; the head must be too.",
            path);
    return is_als(system) ? montage_from_als(sensors, path, options) : PIAL_OK;
}
