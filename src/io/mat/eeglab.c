/* EEGLAB's datasets: a struct in a MAT-file, with the samples in it or in a .fdt file. */
#include "io/channels.h"
#include "io/mat/mat.h"
#include "io/stored_samples.h"

#include <string.h>

static double number_of(mat_value parent, const char *name)
{
    return mat_number(mat_member(parent, name), 0);
}

static pial_status count_of(size_t *out, mat_value dataset, const char *name)
{
    double value = mat_member(dataset, name).file ? number_of(dataset, name) : 1;
    if (!(value >= 1 && value < 1e15) || value != floor(value))
        return REFUSE("this EEGLAB dataset is empty or damaged: its %s is %g.\nSave it again.",
                      name, value);
    *out = (size_t)value;
    return PIAL_OK;
}

/* `nose` names the stored axis that points forward; z is up. */
static vec3 position_of(mat_value location, const char *nose)
{
    vec3 stored = {number_of(location, "X"), number_of(location, "Y"), number_of(location, "Z")};
    vec3 forward = scale(unit_axis(strpbrk(nose, "Yy") != NULL), *nose == '-' ? -1 : 1);
    return (vec3){dot(stored, cross(forward, unit_axis(2))), dot(stored, forward), stored.z};
}

static pial_status add_fiducials(pial_sensors *sensors, mat_value others, const char *nose)
{
    static const char *const starts[][3] = {
        {"Left", "LPA", "FidT9"}, {"Nas", "Nz", "FidNz"}, {"Right", "RPA", "FidT10"}};
    SCRATCH(scratch);
    for (size_t i = 0; mat_is(others, MAT_STRUCT) && i < mat_count(others); i++) {
        const char *name;
        vec3 position = position_of(mat_element(others, i), nose);
        TRY(mat_text(&name, scratch, mat_member(mat_element(others, i), "labels|description")));
        for (int k = 0; k < 9 && is_finite(position); k++)
            if (starts_with(name, starts[k / 3][k % 3]))
                APPEND(MEMORY(sensors), sensors->points, sensors->point_count,
                       (digitized_point){POINT_FIDUCIAL, k / 3 + 1, position});
    }
    return PIAL_OK;
}

static pial_status describe_channels(double *factors, pial_sensors *sensors, mat_value dataset,
                                     const pial_options *options)
{
    SCRATCH(scratch);
    mat_value locations = mat_member(dataset, "chanlocs"), about = mat_member(dataset, "chaninfo");
    const char *path = dataset.file->base.path, *nose, *label, *type;
    if (locations.file && mat_count(locations) < sensors->count)
        return REFUSE("it has %zu channels, and chanlocs describes %zu.\nCorrect or clear chanlocs "
                      "in EEGLAB.",
                      sensors->count, mat_count(locations));
    TRY(mat_text(&nose, scratch, mat_member(about, "nosedir")));
    for (size_t i = 0; i < sensors->count; i++) {
        channel *one = &sensors->channels[i];
        mat_value location = mat_element(locations, i);
        TRY(mat_text(&label, scratch, mat_member(location, "labels")));
        TRY(mat_text(&type, scratch, mat_member(location, "type")));
        if (!locations.file) /* as MNE-Python names them; they still match by order */
            TRY(pool_print(&one->name, MEMORY(sensors), "EEG %03zu", i));
        TRY(channel_describe(&factors[i], sensors, i, label, "uV"));
        channel_kind stated = same_text(type, "misc")   ? KIND_OTHER
                              : same_text(type, "stim") ? KIND_TRIGGER
                                                        : kind_of_label(type);
        one->kind = stated ? stated : one->kind;
        if (one->kind == KIND_TRIGGER) {
            one->unit = UNIT_NONE;
            factors[i] = 1;
        }
        vec3 position = position_of(location, nose);
        one->placed = is_finite(position) && norm(position) > 0;
        one->position = one->placed ? position : (vec3){0};
    }
    TRY(add_fiducials(sensors, mat_member(about, "nodatchans"), nose));
    TRY(channels_number_repeats(sensors, path, options));
    return channels_scale_to_head(sensors, path, options);
}

/* Latencies count samples from 1, and run on across the epochs. An epoch is named after the event
 * at its time zero. */
static pial_status add_event(pial_recording *recording, mat_value stored)
{
    SCRATCH(scratch);
    double sample = number_of(stored, "latency") - 1, length = (double)recording->samples, code;
    event one = {0};
    TRY(mat_text(&one.text, scratch, mat_member(stored, "type")));
    one.role = event_role_of(one.text);
    if (!(sample >= -1 && sample < length * (double)recording->segment_count))
        return PIAL_OK;
    /* A boundary lies between two samples, and its duration is that of what was removed. */
    sample = fmax(one.role == EVENT_BREAK ? ceil(sample) : sample, 0);
    one.segment = MIN((size_t)(round(sample) / length), recording->segment_count - 1);
    one.onset = (sample - (double)one.segment * length) / recording->rate;
    if (one.role != EVENT_BREAK)
        one.duration = fmin(fmax(number_of(stored, "duration"), 0), length) / recording->rate;
    if (parse_number(&code, one.text) && fabs(code) < 1e9 && code == floor(code))
        one.code = (int)code;
    TRY(recording_add_event(recording, one));
    segment *epoch = &recording->segments[one.segment];
    if (recording->layout == LAYOUT_EPOCHS && !epoch->name &&
        fabs(one.onset + recording->start) * recording->rate < 1) {
        epoch->name = recording->events[recording->event_count - 1].text;
        epoch->code = one.code;
    }
    return PIAL_OK;
}

static pial_status open_samples(stored_samples *stored, pool *memory, mat_value dataset,
                                const pial_options *options)
{
    SCRATCH(scratch);
    mat_value data = mat_member(dataset, "data");
    const char *named, *path;
    if (!mat_is(data, MAT_TEXT)) {
        TRY(mat_check_numbers(data));
        stored->file = (byte_file){.size = data.node->data.size, .unpacked = data.node->data.data};
        stored->type = data.node->type;
        stored->order = data.node->order;
        return pool_hold(memory, dataset.file);
    }
    TRY(mat_text(&named, scratch, data));
    TRY(find_companion(&path, scratch, dataset.file->base.path, named, options));
    stored->type = F32;
    stored->by_channel = ends_with(path, ".dat"); /* EEGLAB's older layout */
    return byte_file_open(&stored->file, memory, path);
}

/* `shape` is channels, samples and epochs. */
static pial_status check_size(size_t *shape, const stored_samples *stored, const char *path,
                              const pial_options *options)
{
    double found = (double)stored->file.size / (double)(number_size(stored->type) * shape[0]);
    double stated = (double)shape[1] * (double)shape[2];
    if (found == stated)
        return PIAL_OK;
    if (found > stated || found < 1 || shape[2] > 1 || stored->by_channel)
        return REFUSE("its data are cut off, or belong to another dataset: they hold %.0f samples "
                      "of %zu channels, and should hold %.0f.\nCopy or save the dataset again.",
                      floor(found), shape[0], stated);
    shape[1] = (size_t)found;
    return accept_cut_off(floor(found), stated, "samples", path, options);
}

pial_status eeglab_read(void **out, mat_value dataset, const pial_options *options)
{
    OWNED object *holder = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_recording *recording = NULL;
    stored_samples stored = {0};
    size_t shape[3];
    double *factors;
    if (mat_count(dataset) > 1)
        return REFUSE("it holds %zu EEGLAB datasets.\nSave the one that you need by itself.",
                      mat_count(dataset));
    CREATE(holder, NOUN_INTERNAL);
    TRY(count_of(&shape[0], dataset, "nbchan"));
    TRY(count_of(&shape[1], dataset, "pnts"));
    TRY(count_of(&shape[2], dataset, "trials"));
    TRY(open_samples(&stored, &holder->memory, dataset, options));
    TRY(check_size(shape, &stored, dataset.file->base.path, options));
    TRY(sensors_new(&sensors, shape[0]));
    TRY(recording_new(&recording, sensors, shape[2], shape[1], number_of(dataset, "srate")));
    TRY(pool_hold(MEMORY(recording), holder));
    ALLOCATE(MEMORY(recording), factors, sensors->count);
    TRY(describe_channels(factors, sensors, dataset, options));
    stored.factors = factors;
    TRY(recording_use_stored(recording, &stored));
    recording->layout = shape[2] > 1 ? LAYOUT_EPOCHS : LAYOUT_CONTINUOUS;
    /* A continuous dataset starts before zero only if it is an average. */
    double start = number_of(dataset, "xmin");
    recording->start = isfinite(start) && (shape[2] > 1 || start < 0) ? start : 0;
    mat_value events = mat_member(dataset, "event");
    for (size_t i = 0; mat_is(events, MAT_STRUCT) && i < mat_count(events); i++)
        TRY(add_event(recording, mat_element(events, i)));
    *out = retain(recording);
    return PIAL_OK;
}
