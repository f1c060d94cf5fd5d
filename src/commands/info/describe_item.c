#include "commands/info/item.h"
#include "forward/transfer.h"
#include "inverse/filter.h"
#include "inverse/method.h"
#include "io/paths.h"
#include "model/covariance.h"
#include "model/estimate.h"
#include "model/table.h"

static void describe_shape(json_t *target, const size_t *shape, size_t dimensions)
{
    json_t *list = summary_list(target, "shape");
    for (size_t i = 0; i < dimensions; i++)
        summary_count(list, NULL, shape[i]);
}

static void describe_box(json_t *target, box bounds, frame where)
{
    if (is_finite(bounds.low)) {
        summary_numbers(target, "lower_corner_mm",
                        (double[]){bounds.low.x, bounds.low.y, bounds.low.z}, 3, 1e3);
        summary_numbers(target, "upper_corner_mm",
                        (double[]){bounds.high.x, bounds.high.y, bounds.high.z}, 3, 1e3);
    }
    if (is_finite(bounds.low) || where != FRAME_UNKNOWN)
        summary_text(target, "frame", frame_name(where));
}

static void describe_channels(json_t *target, const pial_sensors *sensors)
{
    size_t counts[KIND_COUNT] = {0};
    summary_count(target, "channels", sensors->count);
    if (!sensors->count)
        return;
    json_t *kinds = summary_object(target, "channel_kinds");
    json_t *names = summary_list(target, "channel_names"),
           *bad = summary_list(target, "bad_channels");
    summary_text(target, "first_channel", sensors->channels[0].name);
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++) {
        summary_count(kinds, kind_name(one->kind), ++counts[one->kind]);
        summary_text(names, NULL, one->name);
        if (one->bad)
            summary_text(bad, NULL, one->name);
    }
    if (sensors->projector_count)
        summary_count(target, "projectors", sensors->projector_count);
}

/* Of a recording, the channels that only monitor the eyes, the heart and so on do not count. */
static void describe_sensors(json_t *target, const pial_sensors *sensors, bool recorded)
{
    size_t placed = 0;
    box bounds = NO_BOX;
    describe_channels(target, sensors);
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        if (one->placed && (!recorded || one->kind <= KIND_MEG_REFERENCE)) {
            box_include(&bounds, one->position);
            placed++;
        }
    summary_count(target, "positions", sensors->count ? placed : sensors->point_count);
    describe_box(target, bounds, sensors->frame);
    if (sensors->point_count) {
        summary_count(target, "digitized_points", sensors->point_count);
        summary_flag(target, "fiducials", sensors_fiducials(sensors).known);
    }
}

static void count_under(json_t *counts, const char *name)
{
    summary_count(counts, name, 1 + (size_t)json_integer_value(json_object_get(counts, name)));
}

static void describe_events(json_t *target, const event *events, size_t count)
{
    size_t stored = 0;
    for (size_t i = 0; i < count; i++)
        stored += !events[i].implied;
    summary_count(target, "events", stored);
    json_t *rows = stored ? summary_list(target, "event_counts") : NULL, *value;
    json_t *counts = summary_object(target, "counting");
    const char *name;
    for (size_t i = 0; i < count; i++) {
        char code[16];
        snprintf(code, sizeof code, "%d", events[i].code);
        if (!events[i].implied)
            count_under(counts, events[i].text ? events[i].text : code);
    }
    json_object_foreach (counts, name, value) {
        json_t *row = summary_object(rows, NULL);
        summary_text(row, "event", name);
        summary_count(row, "count", (size_t)json_integer_value(value));
    }
    json_object_del(target, "counting");
}

static void describe_times(json_t *target, size_t samples, double start, double rate)
{
    summary_count(target, "samples", samples);
    summary_number(target, "rate_hz", rate);
    summary_number(target, "start_ms", 1e3 * start);
    summary_number(target, "duration_ms", 1e3 * (double)samples / rate);
}

static void describe_recording(json_t *target, const pial_recording *recording)
{
    static const char *const layouts[] = {"continuous", "epochs", "averages"};
    bool epoched = recording->layout == LAYOUT_EPOCHS;
    size_t shape[] = {recording->segment_count, recording->sensors->count, recording->samples};
    summary_text(target, "layout", layouts[recording->layout]);
    describe_shape(target, shape + !epoched, 2 + epoched);
    describe_times(target, recording->samples, recording->start, recording->rate);
    if (recording->highpass > 0)
        summary_number(target, "highpass_hz", recording->highpass);
    if (recording->lowpass > 0)
        summary_number(target, "lowpass_hz", recording->lowpass);
    describe_sensors(target, recording->sensors, true);
    describe_events(target, recording->events, recording->event_count);
    json_t *rows = recording->layout == LAYOUT_AVERAGES ? summary_list(target, "conditions") : NULL;
    for (size_t i = 0; rows && i < recording->segment_count; i++) {
        json_t *row = summary_object(rows, NULL);
        summary_count(row, "index", i);
        summary_text(row, "condition", recording->segments[i].name);
        summary_count(row, "trials", recording->segments[i].trials);
    }
}

static void describe_mesh(json_t *target, const mesh *shape)
{
    summary_count(target, "vertices", shape->vertex_count);
    summary_count(target, "triangles", shape->triangle_count);
}

static void describe_head(json_t *target, const pial_head *head)
{
    mesh total = {0};
    box bounds = NO_BOX;
    for (const head_boundary *b = head->boundaries; b < head->boundaries + head->boundary_count;
         b++) {
        total.vertex_count += b->mesh.vertex_count;
        total.triangle_count += b->mesh.triangle_count;
        for (size_t v = 0; v < b->mesh.vertex_count; v++)
            box_include(&bounds, b->mesh.vertices[v]);
    }
    describe_mesh(target, &total);
    summary_flag(target, "nested", head->nested);
    describe_box(target, bounds, head->frame);
    json_t *domains = summary_list(target, "domains"),
           *boundaries = summary_list(target, "boundaries");
    for (size_t d = 0; d < head->domain_count; d++) {
        json_t *row = summary_object(domains, NULL);
        summary_text(row, "name", head->domains[d].name);
        summary_number(row, "conductivity_s_per_m", head->domains[d].conductivity);
    }
    for (const head_boundary *b = head->boundaries; b < head->boundaries + head->boundary_count;
         b++) {
        json_t *row = summary_object(boundaries, NULL);
        summary_text(row, "name", path_name(b->name));
        summary_text(row, "inside", b->inner == AIR ? "air" : head->domains[b->inner].name);
        summary_text(row, "outside", b->outer == AIR ? "air" : head->domains[b->outer].name);
        describe_mesh(row, &b->mesh);
    }
}

static void describe_sources(json_t *target, const pial_sources *sources, const bool *unused)
{
    mesh total = {0};
    size_t used = sources->count;
    for (size_t s = 0; unused && s < sources->count; s++)
        used -= unused[s];
    summary_count(target, "sources", sources->count);
    summary_count(target, "positions", used);
    summary_flag(target, "directions", sources->directions != NULL);
    for (const source_set *set = sources->sets; set < sources->sets + sources->set_count; set++)
        if (set->surface) {
            total.vertex_count += set->surface->mesh.vertex_count;
            total.triangle_count += set->surface->mesh.triangle_count;
        }
    if (total.vertex_count)
        describe_mesh(target, &total);
    describe_box(target, box_around(sources->positions, sources->count), sources->frame);
}

static void describe_leadfield(json_t *target, const pial_leadfield *leadfield)
{
    describe_shape(target, (size_t[]){leadfield->gain.rows, leadfield->gain.columns}, 2);
    summary_text(target, "model", leadfield->model);
    describe_channels(target, leadfield->sensors);
    if (!leadfield->sources)
        return;
    summary_text(target, "orientation",
                 leadfield->components == 1 ? "fixed"
                 : leadfield->loose < 1     ? "loose"
                                            : "free");
    describe_sources(target, leadfield->sources, leadfield->unused);
}

static void describe_stored_estimate(json_t *target, const pial_estimate *estimate)
{
    bool epoched = estimate->epochs > 1;
    size_t shape[] = {estimate->epochs, estimate->sources->count, estimate->samples};
    summary_text(target, "method", estimate->method);
    describe_shape(target, shape + !epoched, 2 + epoched);
    if (estimate->unplaced)
        summary_count(target, "vertices", estimate->sources->count);
    else
        describe_sources(target, estimate->sources, NULL);
    if (estimate->samples > 1)
        describe_times(target, estimate->samples, estimate->start, estimate->rate);
    else {
        summary_count(target, "samples", estimate->samples);
        summary_number(target, "start_ms", 1e3 * estimate->start);
    }
    if (!estimate->unplaced)
        summary_count(target, "peak_count", estimate->peak_count);
}

static void describe_map(json_t *target, const char *key, const affine *map)
{
    json_t *rows = summary_list(target, key);
    for (int r = 0; r < 3; r++)
        summary_numbers(rows, NULL, map->m[r], 3, 1);
}

static void describe_transform(json_t *target, const pial_transform *transform)
{
    vec3 shift = affine_point(&transform->map, (vec3){0});
    describe_shape(target, (size_t[]){4, 4}, 2);
    summary_text(target, "from", frame_name(transform->from));
    summary_text(target, "to", frame_name(transform->to));
    describe_map(target, "rotation", &transform->map);
    summary_numbers(target, "translation_mm", (double[]){shift.x, shift.y, shift.z}, 3, 1e3);
}

static void describe_volume(json_t *target, const pial_volume *volume)
{
    double sizes[3];
    box bounds = NO_BOX;
    describe_shape(target, volume->shape, volume->shape[3] > 1 ? 4 : 3);
    for (int axis = 0; axis < 3; axis++)
        sizes[axis] = norm(affine_direction(&volume->voxel_to_world, unit_axis(axis)));
    summary_numbers(target, "voxel_mm", sizes, 3, 1e3);
    for (size_t corner = 0; corner < 8; corner++) {
        vec3 index = {(double)((corner & 1) * (volume->shape[0] - 1)),
                      (double)((corner >> 1 & 1) * (volume->shape[1] - 1)),
                      (double)((corner >> 2) * (volume->shape[2] - 1))};
        box_include(&bounds, affine_point(&volume->voxel_to_world, index));
    }
    describe_box(target, bounds, volume->frame);
}

static void describe_label(json_t *target, const pial_label *label)
{
    static const char *const sides[] = {NULL, "left", "right"};
    summary_count(target, "vertices", label->count);
    summary_text(target, "hemisphere", sides[label->hemisphere]);
    json_t *names = summary_list(target, "regions");
    for (size_t i = 0; i < label->name_count; i++)
        summary_text(names, NULL, label->names[i]);
}

static void describe_dipoles(json_t *target, const pial_dipoles *list)
{
    box bounds = NO_BOX;
    for (size_t i = 0; i < list->count; i++)
        box_include(&bounds, list->dipoles[i].position);
    summary_count(target, "positions", list->count);
    describe_box(target, bounds, list->frame);
}

static void describe_surface(json_t *target, const pial_surface *surface)
{
    describe_mesh(target, &surface->mesh);
    describe_box(target, box_around(surface->mesh.vertices, surface->mesh.vertex_count),
                 surface->frame);
}

static void describe_covariance(json_t *target, const pial_covariance *covariance)
{
    describe_shape(target, (size_t[]){covariance->values.rows, covariance->values.columns}, 2);
    describe_channels(target, covariance->sensors);
    summary_flag(target, "diagonal", covariance->diagonal);
    summary_number(target, "degrees_of_freedom", covariance->degrees_of_freedom);
}

static void describe_table(json_t *target, const pial_table *table)
{
    describe_shape(target, (size_t[]){table->rows, table->column_count}, 2);
    json_t *names = summary_list(target, "column_names");
    for (size_t c = 0; c < table->column_count; c++)
        summary_text(names, NULL, table->columns[c].name);
}

static void describe_filter(json_t *target, const pial_filter *filter)
{
    summary_text(target, "method", filter->method);
    describe_channels(target, filter->sensors);
    describe_sources(target, filter->sources, NULL);
}

/* Its shape is the scalp's vertices × the brain's. */
static void describe_transfer(json_t *target, const pial_transfer *transfer)
{
    describe_shape(target, (size_t[]){transfer->map.rows, transfer->map.columns}, 2);
}

void describe_item(json_t *target, const object *item)
{
    const void *any = item;
    const pial_events *events = any;
    const pial_array *array = any;
    /* A plain matrix is most often a lead field, and is called one. */
    summary_text(target, "kind", noun_name(item->noun == NOUN_ARRAY ? NOUN_LEADFIELD : item->noun));
    switch (item->noun) {
    case NOUN_RECORDING:
        describe_recording(target, any);
        break;
    case NOUN_HEAD:
        describe_head(target, any);
        break;
    case NOUN_LEADFIELD:
        describe_leadfield(target, any);
        break;
    case NOUN_COVARIANCE:
        describe_covariance(target, any);
        break;
    case NOUN_SURFACE:
        describe_surface(target, any);
        break;
    case NOUN_TRANSFORM:
        describe_transform(target, any);
        break;
    case NOUN_VOLUME:
        describe_volume(target, any);
        break;
    case NOUN_LABEL:
        describe_label(target, any);
        break;
    case NOUN_DIPOLES:
        describe_dipoles(target, any);
        break;
    case NOUN_TABLE:
        describe_table(target, any);
        break;
    case NOUN_FILTER:
        describe_filter(target, any);
        break;
    case NOUN_TRANSFER:
        describe_transfer(target, any);
        break;
    case NOUN_SENSORS:
        describe_sensors(target, any, false);
        break;
    case NOUN_SOURCES:
        describe_sources(target, any, NULL);
        break;
    case NOUN_ESTIMATE:
        describe_stored_estimate(target, any);
        break;
    case NOUN_EVENTS:
        describe_events(target, events->events, events->count);
        break;
    case NOUN_ARRAY:
        describe_shape(target, array->shape, array->dimensions);
        break;
    default:
        break;
    }
}
