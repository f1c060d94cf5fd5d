/* Random nouns for test_round_trips.c: usual ones, and hard ones. */
#pragma once

#include "io/made_nouns.h"

#include "forward/transfer.h"
#include "inverse/filter.h"
#include "model/table.h"

enum { RATE = 250 };

typedef enum { USUAL, SIZE_ONE, ODD_NAMES, EXTREME_VALUES, CASE_COUNT } hard_case;

typedef struct {
    pool *memory;
    hard_case which;
    random_stream draw;
    size_t names_used;
} maker;

static size_t some(maker *from)
{
    return from->which == SIZE_ONE ? 1 : 2 + random_below(&from->draw, 7);
}

static const char *some_name(maker *from)
{
    static const char *const odd[] = {
        "=SUM(A1)", "+1",    "-2",       "@x",  "a,b",   "a;b", "\"q\"", "it's", "'so'",
        "# 3",      "#4",    "%5",       "//6", "sep=;", "A'1", "a|b",   "c:d",  "Ω Ä 左",
        "G 1.5",    "#REF!", "=\"007\"", "x",   "<a&b>", "z",   "a\\b",  "---"};
    const char *name;
    if (from->which == ODD_NAMES)
        return odd[(from->draw.seed * 9 + from->names_used++) % COUNT_OF(odd)];
    assert_ok(pool_print(&name, from->memory, "G%zu", ++from->names_used));
    return name;
}

/* Extreme ones span what single precision holds. */
static void fill(matrix values, maker *from, double usual_size)
{
    for (size_t row = 0; row < values.rows; row++) {
        double power = (double)random_below(&from->draw, 61) - 30;
        double size = from->which == EXTREME_VALUES ? pow(10, power) : usual_size;
        for (size_t column = 0; column < values.columns; column++)
            AT(values, row, column) = size * random_normal(&from->draw);
    }
    if (from->which == EXTREME_VALUES)
        AT(values, 0, 0) = -0.0;
}

static vec3 some_direction(maker *from)
{
    double xyz[3];
    random_normals(&from->draw, xyz, 3);
    return normalize((vec3){xyz[0], xyz[1], xyz[2]});
}

static void *some_sensors(maker *from)
{
    pial_sensors *sensors;
    assert_ok(sensors_new(&sensors, some(from)));
    sensors->unnamed = false;
    sensors->frame = FRAME_HEAD;
    for (size_t i = 0; i < sensors->count; i++)
        sensors->channels[i] = (channel){some_name(from), KIND_EEG, UNIT_VOLT, .placed = true,
                                         .position = scale(some_direction(from), 0.09)};
    return kept(from->memory, sensors);
}

/* On a line of a grid, which every format of estimates can hold. */
static void *some_sources(maker *from)
{
    pial_sources *sources;
    assert_ok(sources_new(&sources, some(from)));
    sources->frame = FRAME_HEAD;
    sources->directions = NEW(vec3, sources->count);
    for (size_t s = 0; s < sources->count; s++) {
        sources->positions[s] = (vec3){0.005 * (double)s, -0.02, 0.05};
        sources->directions[s] = some_direction(from);
    }
    return kept(from->memory, sources);
}

static mesh some_mesh(maker *from, double radius)
{
    mesh shape;
    assert_ok(mesh_sphere(&shape, from->memory, 0, scale(some_direction(from), 0.002), radius));
    return shape;
}

static void *some_surface(maker *from)
{
    pial_surface *surface = kept(from->memory, object_create(NOUN_SURFACE, sizeof *surface));
    surface->mesh = some_mesh(from, 0.07);
    if (from->which == SIZE_ONE) {
        surface->mesh.triangles[0] = (triangle){{0, 1, 2}};
        surface->mesh.vertex_count = 3;
        surface->mesh.triangle_count = 1;
    }
    return surface;
}

static void *some_head(maker *from)
{
    pial_head *head;
    size_t layers = from->which == SIZE_ONE ? 1 : 3;
    assert_ok(head_new(&head, layers));
    for (size_t i = 0; i < layers; i++) {
        head->boundaries[i].mesh = some_mesh(from, 0.07 + 0.01 * (double)i);
        head->domains[i].name = some_name(from);
        head->domains[i].conductivity =
            from->which == EXTREME_VALUES ? 1e-20 : random_uniform(&from->draw);
    }
    return kept(from->memory, head);
}

static void *some_leadfield(maker *from)
{
    pial_leadfield *leadfield;
    pial_sensors *sensors = some_sensors(from);
    assert_ok(leadfield_new(&leadfield, sensors, some_sources(from), 3));
    fill(leadfield->gain, from, 100);
    return kept(from->memory, leadfield);
}

static void *some_recording(maker *from)
{
    pial_recording *recording;
    matrix values;
    pial_sensors *sensors = some_sensors(from);
    assert_ok(recording_new(&recording, sensors, 1, some(from), RATE));
    assert_ok(recording_allocate(&values, recording));
    fill(values, from, 1e-5);
    return kept(from->memory, recording);
}

static void *some_covariance(maker *from)
{
    pial_covariance *covariance;
    assert_ok(covariance_new(&covariance, some_sensors(from)));
    matrix values = covariance->values;
    fill(matrix_columns(values, 0, 1), from, 1e-6);
    for (size_t i = values.rows; i--;)
        for (size_t k = values.rows; k--;)
            AT(values, i, k) = i == k ? fabs(AT(values, i, 0)) + 1e-35 : 0;
    covariance->degrees_of_freedom = 99;
    return kept(from->memory, covariance);
}

static dipole some_dipole(maker *from, vec3 position)
{
    dipole one = NO_DIPOLE;
    one.position = position;
    one.orientation = some_direction(from);
    one.time = 0;
    one.moment = from->which == EXTREME_VALUES ? 1e-30 : 1e-8;
    return one;
}

static void *some_estimate(maker *from)
{
    pial_estimate *estimate;
    matrix values;
    peak *top;
    const pial_sources *sources = some_sources(from);
    assert_ok(estimate_new(&estimate, sources, some(from), 0, RATE));
    assert_ok(estimate_allocate(&values, estimate));
    fill(values, from, 1e-9);
    estimate->method = "mne";
    estimate->map = NEW(double, values.rows);
    matrix_copy(matrix_view(estimate->map, values.rows, 1), matrix_columns(values, 0, 1));
    assert_ok(estimate_add_peak(&top, estimate, 0));
    top->dipole = some_dipole(from, sources->positions[0]);
    summary_text(top->details, "region", some_name(from));
    return kept(from->memory, estimate);
}

static void *some_dipoles(maker *from)
{
    pial_dipoles *list = kept(from->memory, object_create(NOUN_DIPOLES, sizeof *list));
    list->count = some(from);
    list->dipoles = NEW(dipole, list->count);
    for (size_t i = 0; i < list->count; i++)
        list->dipoles[i] = some_dipole(from, scale(some_direction(from), 0.05));
    return list;
}

static void *some_events(maker *from)
{
    pial_events *list = kept(from->memory, object_create(NOUN_EVENTS, sizeof *list));
    list->count = some(from);
    list->events = NEW(event, list->count);
    list->in_samples = from->draw.seed == 1;
    for (size_t i = 0; i < list->count; i++)
        list->events[i] = (event){.onset = (double)i * (from->which == EXTREME_VALUES ? 1e9 : 3),
                                  .duration = random_uniform(&from->draw),
                                  .code = from->which == EXTREME_VALUES ? -INT32_MAX : (int)i,
                                  .text = some_name(from)};
    return list;
}

static void *some_array(maker *from)
{
    pial_array *array;
    size_t rows = some(from);
    assert_ok(array_new(&array, 2, (size_t[]){rows, some(from)}));
    fill(array_matrix(array), from, 1);
    if (from->which == EXTREME_VALUES)
        array->values[1] = from->draw.seed ? 1.7e308 : 5e-324;
    return kept(from->memory, array);
}

static void *some_table(maker *from)
{
    pial_table *table;
    double *numbers;
    const char **texts;
    assert_ok(table_new(&table, some(from)));
    assert_ok(table_add_texts(&texts, table, "method"));
    assert_ok(table_add_numbers(&numbers, table, some_name(from), false));
    fill(matrix_view(numbers, table->rows, 1), from, 1);
    for (size_t r = 0; r < table->rows; r++)
        texts[r] = some_name(from);
    return kept(from->memory, table);
}

static void *some_transform(maker *from)
{
    pial_transform *made = kept(from->memory, object_create(NOUN_TRANSFORM, sizeof *made));
    vec3 z = some_direction(from), x = perpendicular(z);
    made->map = affine_from_axes(x, cross(z, x), z, scale(some_direction(from), 0.04));
    return made;
}

static void *some_volume(maker *from)
{
    pial_volume *volume = kept(from->memory, object_create(NOUN_VOLUME, sizeof *volume));
    size_t count = 1;
    for (int axis = 0; axis < 4; axis++)
        count *= volume->shape[axis] = some(from);
    volume->voxel_to_world =
        affine_from_axes((vec3){0.002, 0, 0}, (vec3){0, 0.002, 0}, (vec3){0, 0, 0.002}, (vec3){0});
    double *values = NEW(double, count);
    fill(matrix_view(values, count, 1), from, 1);
    volume->values = NEW(float, count);
    for (size_t i = 0; i < count; i++)
        volume->values[i] = (float)values[i];
    return volume;
}

static matrix some_matrix(maker *from, size_t rows, size_t columns)
{
    matrix values = matrix_view(NEW(double, rows *columns), rows, columns);
    fill(values, from, 1);
    return values;
}

static void *some_transfer(maker *from)
{
    pial_transfer *made = kept(from->memory, object_create(NOUN_TRANSFER, sizeof *made));
    made->head = some_head(from);
    made->brain = made->scalp = made->head->boundaries[0].mesh;
    made->map = some_matrix(from, made->scalp.vertex_count, made->brain.vertex_count);
    return made;
}

static void *some_filter(maker *from)
{
    pial_filter *made = kept(from->memory, object_create(NOUN_FILTER, sizeof *made));
    made->method = "mne";
    made->unit = "A m";
    made->sensors = some_sensors(from);
    made->sources = some_sources(from);
    made->components = made->trials = 1;
    made->whitener = some_matrix(from, made->sensors->count, made->sensors->count);
    made->patterns = made->gain = some_matrix(from, made->sources->count, made->sensors->count);
    return made;
}

static void *(*const makers[NOUN_INTERNAL])(maker *) = {
    [NOUN_HEAD] = some_head,           [NOUN_SOURCES] = some_sources,
    [NOUN_SENSORS] = some_sensors,     [NOUN_LEADFIELD] = some_leadfield,
    [NOUN_RECORDING] = some_recording, [NOUN_COVARIANCE] = some_covariance,
    [NOUN_ESTIMATE] = some_estimate,   [NOUN_SURFACE] = some_surface,
    [NOUN_TRANSFORM] = some_transform, [NOUN_VOLUME] = some_volume,
    [NOUN_EVENTS] = some_events,       [NOUN_DIPOLES] = some_dipoles,
    [NOUN_ARRAY] = some_array,         [NOUN_TABLE] = some_table,
    [NOUN_FILTER] = some_filter,       [NOUN_TRANSFER] = some_transfer};
