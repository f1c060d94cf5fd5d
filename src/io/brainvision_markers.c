#include "io/brainvision.h"
#include "io/stored_samples.h"

#include <string.h>

/* MNE-Python's codes: 7 for "S  7", and 1007 for "R  7". */
static int marker_code(const char *description)
{
    if (!*description || !strchr("SsRr", *description))
        return 0;
    double number = number_or(0, description + 1 + strspn(description + 1, " "));
    return number > 0 && number < 1e6 ? (int)number + (starts_with(description, "R") ? 1000 : 0)
                                      : 0;
}

static pial_status read_markers(pial_recording *recording, const char *path,
                                const pial_options *options)
{
    SCRATCH(scratch);
    settings markers;
    size_t outside = 0;
    mention damaged = {0};
    TRY(settings_load(&markers, scratch, path, options));
    for (size_t i = 0; i < markers.count; i++) {
        const setting *line = &markers.items[i];
        const char *fields[SETTING_FIELDS];
        if (!same_text(line->section, "[Marker Infos]") || !starts_with(line->key, "Mk"))
            continue;
        setting_fields(fields, line->value);
        double position = number_or(NAN, fields[2]), sample = fmax(position - 1, 0),
               length = number_or(0, fields[3]);
        if (isnan(position)) {
            mention_add(&damaged, "%s", line->key);
            continue;
        }
        if (sample >= (double)recording->samples) {
            outside++;
            continue;
        }
        event one = {.role = same_text(fields[0], "New Segment") ? EVENT_BREAK
                                                                 : event_role_of(fields[0]),
                     .onset = sample / recording->rate,
                     .duration = fmin(fmax(length, 0), (double)recording->samples - sample) /
                                 recording->rate,
                     .code = marker_code(fields[1])};
        TRY(pool_print(&one.text, scratch, "%s%s%s", fields[0], *fields[0] && *fields[1] ? "/" : "",
                       fields[1]));
        TRY(recording_add_event(recording, one));
        pool_free(scratch, one.text);
    }
    if (damaged.count)
        say_warning(options,
                    "%s: markers without a position are left out: %s. A comma in a description is "
                    "written \\1.",
                    path, damaged.text);
    if (outside)
        say_warning(options,
                    "%s: %zu marker%s beyond the data left out. The recording may be cut off.",
                    path, outside, plural(outside));
    return PIAL_OK;
}

pial_status brainvision_add_markers(pial_recording *recording, const settings *header,
                                    const char *path, const pial_options *options)
{
    SCRATCH(scratch);
    const char *named = setting_text(header, "MarkerFile"), *found;
    pial_status status = *named ? find_companion(&found, scratch, path, named, options) : PIAL_OK;
    if (status != PIAL_OK && status != PIAL_ERROR_INPUT)
        return status;
    if (*named && status == PIAL_OK)
        TRY_AT(found, read_markers(recording, found, options));
    else if (*named)
        say_warning(options, "%s: its marker file is missing, so it has no events.", path);
    if (!same_text(setting_text(header, "Averaged"), "YES"))
        return PIAL_OK;
    recording->layout = LAYOUT_AVERAGES;
    recording->segments[0].trials = MAX(setting_count(header, "AveragedSegments"), 1);
    for (size_t i = recording->event_count; i-- > 0;)
        if (starts_with(recording->events[i].text, "Time 0"))
            recording->start = -recording->events[i].onset;
    return PIAL_OK;
}
