#include "io/bids/sidecars.h"

#include "base/order.h"
#include "io/format.h"
#include "io/paths.h"
#include "model/bipolar.h"

#include <stdlib.h>
#include <string.h>

/* `*out` stays NULL if there is no such sidecar, or more than one. */
static pial_status read_sidecar(void *out, noun wanted, const char *path, const char *suffix,
                                const pial_options *options)
{
    SCRATCH(scratch);
    string_list found;
    mention names = {0};
    TRY(bids_find(&found, scratch, path, suffix));
    if (found.count == 1)
        return io_read(out, wanted, found.items[0], options);
    for (size_t i = 0; i < found.count; i++) {
        const char *space = strstr(path_name(found.items[i]), "space-");
        mention_add(&names, "%s", space ? space : path_name(found.items[i]));
    }
    if (found.count)
        say_note(options, "%s: several files could be its %s, so none is taken: %s.%s", path,
                 suffix, names.text,
                 starts_with(suffix, "electrodes") ? " Choose one with --sensors." : "");
    return PIAL_OK;
}

/* As sensors_match(), but a sidecar that fits nothing only earns a warning. `*out` is then NULL. */
static pial_status match_sidecar(size_t **out, pool *memory, const pial_sensors *sensors,
                                 const pial_sensors *sidecar, const pial_options *options)
{
    ALLOCATE(memory, *out, sensors->count);
    pial_status status = sensors_match(*out, sensors, sidecar, options);
    if (status != PIAL_ERROR_INPUT)
        return status;
    say_warning(options, "%s is ignored: it names none of the channels of %s.", name_of(sidecar),
                name_of(sensors));
    *out = NULL;
    return PIAL_OK;
}

static pial_status apply_channels(pial_sensors *sensors, const char *path,
                                  const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sensors *listed = NULL;
    size_t *rows = NULL;
    mention unlisted = {0};
    TRY(read_sidecar(&listed, NOUN_SENSORS, path, "channels.tsv", options));
    if (listed)
        TRY(match_sidecar(&rows, scratch, sensors, listed, options));
    if (!rows)
        return PIAL_OK;
    for (size_t i = 0; i < sensors->count; i++) {
        channel *one = &sensors->channels[i];
        const channel *row = rows[i] == NO_INDEX ? one : &listed->channels[rows[i]];
        one->bad |= row->bad;
        if (rows[i] == NO_INDEX)
            mention_add(&unlisted, "%s", one->name);
        /* A MEG channel's kind follows from its coil and unit, which the data file knows. */
        if (row->kind != KIND_UNKNOWN && !one->coil)
            one->kind = row->kind;
    }
    if (unlisted.count)
        say_warning(options, "%s: it has no row for these channels: %s.", name_of(listed),
                    unlisted.text);
    say_note(options, "%s: kinds and bad channels taken from %s.", path,
             path_name(name_of(listed)));
    return PIAL_OK;
}

static pial_status take_positions(pial_sensors *sensors, const pial_sensors *listed,
                                  const size_t *rows, const pial_options *options)
{
    mention unplaced = {0};
    size_t matched = 0;
    for (size_t i = 0; i < sensors->count; i++) {
        channel *one = &sensors->channels[i];
        channel row = rows[i] == NO_INDEX ? (channel){0} : listed->channels[rows[i]];
        one->placed = row.placed;
        one->position = row.position;
        one->area = row.area;
        one->kind = one->kind == KIND_UNKNOWN ? row.kind : one->kind;
        matched += rows[i] != NO_INDEX;
        if (rows[i] == NO_INDEX && kind_is_electrode(one->kind))
            mention_add(&unplaced, "%s", one->name);
    }
    sensors->frame = listed->frame;
    sensors->unit = listed->unit;
    sensors->idealized = listed->idealized;
    sensors->from_original = listed->from_original;
    sensors->original_frame = listed->original_frame;
    sensors->has_device = false;
    sensors->point_count = listed->point_count;
    DUPLICATE(MEMORY(sensors), sensors->points, listed->points, listed->point_count);
    if (unplaced.count && matched < listed->count)
        say_warning(options,
                    "%s: it has no row for these channels, and rows that name no channel: %s.",
                    name_of(listed), unplaced.text);
    return PIAL_OK;
}

static pial_status apply_electrodes(pial_sensors *sensors, const char *path,
                                    const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sensors *listed = NULL;
    size_t *rows = NULL;
    if (sensors->has_device) /* its electrodes must stay in the frame of its coils */
        for (size_t i = 0; i < sensors->count; i++)
            if (kind_is_meg(sensors->channels[i].kind))
                return PIAL_OK;
    TRY(read_sidecar(&listed, NOUN_SENSORS, path, "electrodes.tsv", options));
    bool paired;
    size_t placed = 0;
    for (size_t i = 0; listed && i < listed->count; i++)
        placed += listed->channels[i].placed;
    if (!placed)
        return PIAL_OK;
    TRY(sensors_adopt_contacts(&paired, sensors, listed));
    if (!paired)
        TRY(match_sidecar(&rows, scratch, sensors, listed, options));
    if (paired || rows)
        say_note(options, "%s: positions taken from %s.", path, path_name(name_of(listed)));
    return rows ? take_positions(sensors, listed, rows, options) : PIAL_OK;
}

static int compare_samples(const void *wanted, const void *listed)
{
    double gap = *(const double *)wanted - *(const double *)listed;
    return (gap >= 1) - (gap <= -1);
}

/* Adds the data file's events of one role, unless the table had one within a sample. */
static pial_status keep_events(pial_recording *recording, const event *own, size_t own_count,
                               event_role role)
{
    SCRATCH(scratch);
    double *listed;
    size_t count = 0;
    ALLOCATE(scratch, listed, recording->event_count);
    for (size_t i = 0; i < recording->event_count; i++)
        if (recording->events[i].role == role)
            listed[count++] = recording->events[i].onset * recording->rate;
    sort_rising(listed, count);
    for (size_t i = 0; i < own_count; i++) {
        double sample = own[i].onset * recording->rate;
        if (own[i].role == role &&
            (own[i].implied || !bsearch(&sample, listed, count, sizeof sample, compare_samples)))
            TRY(recording_add_event(recording, own[i]));
    }
    return PIAL_OK;
}

/* The table's marks replace the data file's, whose breaks and bad spans stay. */
static pial_status apply_events(pial_recording *recording, const char *path,
                                const pial_options *options)
{
    OWNED pial_events *listed = NULL;
    if (recording->layout == LAYOUT_CONTINUOUS)
        TRY(read_sidecar(&listed, NOUN_EVENTS, path, "events.tsv", options));
    if (!listed || !listed->count)
        return PIAL_OK;
    if (listed->in_samples)
        return REFUSE(
            "%s: it has no column of onsets.\nBIDS asks for onset and duration, in seconds.",
            name_of(listed));
    const event *own = recording->events;
    size_t own_count = recording->event_count, outside = 0;
    recording->events = NULL;
    recording->event_count = 0;
    for (const event *one = listed->events; one < listed->events + listed->count; one++) {
        bool within = one->onset + one->duration >= 0 &&
                      one->onset * recording->rate < (double)recording->samples;
        outside += !within;
        if (within)
            TRY(recording_add_event(recording, *one));
    }
    TRY(keep_events(recording, own, own_count, EVENT_BAD));
    TRY(keep_events(recording, own, own_count, EVENT_BREAK));
    say_note(options, "%s: events taken from %s.", path, path_name(name_of(listed)));
    if (outside)
        say_warning(options, "%s: %zu of its events lie outside the recording.", name_of(listed),
                    outside);
    return PIAL_OK;
}

pial_status bids_apply_sidecars(pial_recording **out, const pial_recording *recording,
                                const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *copy = NULL;
    OWNED pial_sensors *sensors = NULL;
    const char *path = recording->base.path ? recording->base.path : "";
    size_t length = strlen(path);
    while (length && path[length - 1] == '/')
        length--;
    TRY(pool_print(&path, scratch, "%.*s", (int)length, path));
    const char *name = path_name(path);
    if (!starts_with(name, "sub-") ||
        !(strcasestr(name, "_eeg.") || strcasestr(name, "_ieeg.") || strcasestr(name, "_meg."))) {
        *out = retain(recording);
        return PIAL_OK;
    }
    TRY(object_shallow_copy(&copy, recording, sizeof *recording));
    TRY(sensors_select(&sensors, recording->sensors, NULL, 0));
    TRY(object_set_path(sensors, path));
    TRY(apply_channels(sensors, path, options));
    TRY(apply_electrodes(sensors, path, options));
    TRY(apply_events(copy, path, options));
    SHARE(copy, sensors, sensors);
    *out = retain(copy);
    return PIAL_OK;
}
