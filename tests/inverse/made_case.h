/* A small case that any method can be run on, as `localize` runs it. A test changes its signals,
 * its noise or its gains in place. */
#pragma once

#include "base/random.h"
#include "commands/localize/steps.h"
#include "inverse/filter.h"
#include "support/check.h"

#include <stdio.h>
#include <string.h>

/* At 250 Hz, the baseline is 0 to 1196 ms and the window 1200 to 1596 ms. */
enum { CHANNELS = 48, SOURCES = 200, BASELINE = 300, WINDOW = 100, SAMPLES = BASELINE + WINDOW };

/* Channel c is the usual channel c × `channel_step`, modulo their count; and so for sources. */
typedef struct {
    channel_kind kind;
    const char *orientation;
    const affine *placement; /* of everything; or NULL */
    size_t channel_step, source_step;
    bool twin_contacts; /* channel 1 is where channel 0 is */
} case_layout;

typedef struct {
    case_layout layout;
    gain_model *model;
    pial_leadfield *leadfield;
    pial_recording *recording;
    pial_covariance *noise;
    matrix signals;
} made_case;

static inline void hold_for_test(pool *memory, const void *made)
{
    assert_ok(pool_hold(memory, made));
    release(made);
}

static inline size_t usual_channel(const case_layout *layout, size_t c)
{
    return c * MAX(layout->channel_step, 1) % CHANNELS;
}

static inline size_t usual_source(const case_layout *layout, size_t s)
{
    return s * MAX(layout->source_step, 1) % SOURCES;
}

static inline const affine *placement_of(const case_layout *layout)
{
    static const affine identity = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
    return layout->placement ? layout->placement : &identity;
}

/* Even directions, from the top down by `depth`. */
static inline vec3 spiral(size_t index, size_t count, double depth)
{
    double z = 1 - depth * ((double)index + 0.5) / (double)count, turn = 2.39996 * (double)index;
    return (vec3){sqrt(1 - z * z) * cos(turn), sqrt(1 - z * z) * sin(turn), z};
}

static inline vec3 usual_position(size_t source)
{
    return scale(spiral(source, SOURCES, 0.9), 0.060 + 0.008 * sin(1.7 * (double)source));
}

static inline vec3 usual_direction(size_t source)
{
    vec3 across = {sin(2.1 * (double)source), cos(3.3 * (double)source), sin((double)source)};
    return normalize(cross(usual_position(source), across));
}

static inline void make_sensors(pial_sensors **out, const case_layout *layout)
{
    enum { POINT_MAGNETOMETER = 2000 };
    double radius = layout->kind == KIND_MAG ? 0.11 : layout->kind == KIND_EEG ? 0.09 : 0.08;
    assert_ok(sensors_new(out, CHANNELS));
    (*out)->unnamed = false;
    for (size_t c = 0; c < CHANNELS; c++) {
        channel *one = &(*out)->channels[c];
        size_t usual = usual_channel(layout, c);
        one->ez = spiral(layout->twin_contacts && usual == 1 ? 0 : usual, CHANNELS, 1.1);
        one->ex = normalize(cross(one->ez, unit_axis(2)));
        one->ey = cross(one->ez, one->ex);
        one->position = scale(one->ez, radius);
        one->kind = layout->kind;
        one->coil = layout->kind == KIND_MAG ? POINT_MAGNETOMETER : 0;
        one->placed = true;
        assert_ok(pool_print(&one->name, MEMORY(*out), "C%zu", usual));
    }
    sensors_move(*out, placement_of(layout), (*out)->frame);
}

static inline void make_sources(pial_sources **out, const case_layout *layout)
{
    assert_ok(sources_new(out, SOURCES));
    (*out)->directions = pool_allocate(MEMORY(*out), SOURCES, 1, sizeof(vec3));
    assert_non_null((*out)->directions);
    for (size_t s = 0; s < SOURCES; s++) {
        size_t usual = usual_source(layout, s);
        (*out)->positions[s] = affine_point(placement_of(layout), usual_position(usual));
        (*out)->directions[s] = affine_direction(placement_of(layout), usual_direction(usual));
    }
}

/* Without signals or noise yet. It lives as long as the pool. */
static inline made_case case_new(pool *memory, case_layout layout)
{
    OWNED pial_options *options = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_sources *sources = NULL;
    made_case made = {.layout = layout};
    assert_ok(pial_options_new(&options));
    assert_ok(pial_options_set(options, "origin", "0,0,0"));
    assert_ok(pial_options_set(options, "radii", "80,85,90"));
    assert_ok(pial_options_set(options, "orientation", layout.orientation));
    make_sensors(&sensors, &layout);
    make_sources(&sources, &layout);
    assert_ok(gain_model_prepare(&made.model, "sphere", NULL, sensors, options));
    assert_ok(leadfield_of_model(&made.leadfield, made.model, sources, options));
    assert_ok(recording_new(&made.recording, sensors, 1, SAMPLES, 250));
    assert_ok(recording_allocate(&made.signals, made.recording));
    assert_ok(covariance_new(&made.noise, sensors));
    hold_for_test(memory, made.model);
    hold_for_test(memory, made.leadfield);
    hold_for_test(memory, made.recording);
    hold_for_test(memory, made.noise);
    return made;
}

/* A sine of 20 nAm in the window. Returns its RMS at the channels. */
static inline double case_add_source(const made_case *made, size_t usual, double frequency)
{
    double gain[CHANNELS];
    vec3 position = affine_point(placement_of(&made->layout), usual_position(usual));
    vec3 direction = affine_direction(placement_of(&made->layout), usual_direction(usual));
    assert_ok(
        gain_model_evaluate(matrix_view(gain, 1, CHANNELS), made->model, &position, &direction, 1));
    for (size_t c = 0; c < CHANNELS; c++)
        for (size_t t = 0; t < WINDOW; t++)
            AT(made->signals, c, BASELINE + t) += 20e-9 * gain[c] *
                                                  sin(2 * M_PI * frequency * (double)t / 250) *
                                                  sin(M_PI * (double)t / WINDOW);
    return 10e-9 * vector_norm(gain, CHANNELS) / sqrt(CHANNELS);
}

/* White, at a level that differs a little between channels. It is added to the covariance too. */
static inline void case_add_noise(const made_case *made, double level, uint64_t seed)
{
    for (size_t c = 0; c < CHANNELS; c++) {
        size_t usual = usual_channel(&made->layout, c);
        random_stream stream = random_start(seed, usual);
        double own = level * (1 + 0.2 * sin((double)usual));
        for (size_t t = 0; t < SAMPLES; t++)
            AT(made->signals, c, t) += own * random_normal(&stream);
        AT(made->noise->values, c, c) += own * own;
    }
}

/* signals = map signals; and the noise likewise, if asked. */
static inline void case_mix(pool *memory, const made_case *made, matrix map, bool with_noise)
{
    matrix signals, half;
    assert_ok(matrix_clone(&signals, memory, made->signals));
    matrix_product(made->signals, map, PLAIN, signals, PLAIN);
    if (!with_noise)
        return;
    assert_ok(matrix_new(&half, memory, CHANNELS, CHANNELS));
    matrix_product(half, map, PLAIN, made->noise->values, PLAIN);
    matrix_product(made->noise->values, half, PLAIN, map, TRANSPOSED);
}

typedef enum { NOISE_GIVEN, NOISE_OF_BASELINE, NOISE_UNKNOWN, NOISE_WAYS } noise_way;

typedef struct {
    pial_estimate *estimate; /* NULL if it was refused */
    char messages[4096];     /* its warnings, or its refusal */
} outcome;

static inline int hear_warning(pial_message kind, const char *text, double fraction, void *user)
{
    char *messages = ((outcome *)user)->messages;
    size_t length = strlen(messages);
    (void)fraction;
    if (kind == PIAL_MESSAGE_WARNING)
        snprintf(messages + length, sizeof((outcome *)user)->messages - length, "%s ", text);
    return 0;
}

/* `more` holds further options as names and values, and ends with NULL; or is NULL. */
static inline const outcome *case_run(pool *memory, const made_case *made, const method *how,
                                      noise_way way, const char *const *more)
{
    OWNED pial_options *options = NULL;
    OWNED problem *task = NULL;
    outcome *result = NEW(outcome, 1);
    assert_ok(pial_options_new(&options));
    pial_options_set_callback(options, hear_warning, result);
    assert_ok(pial_options_set(options, "window", "1200,1596"));
    if (way == NOISE_OF_BASELINE)
        assert_ok(pial_options_set(options, "baseline", "0,1196"));
    if (option_is_listed(how->options, "band"))
        assert_ok(pial_options_set(options, "band", "5,30"));
    if (option_is_listed(how->options, "particles"))
        assert_ok(pial_options_set(options, "particles", "300"));
    if (option_is_listed(how->options, "dipole"))
        assert_ok(pial_options_set(options, "dipole", "rotating"));
    for (; more && *more; more += 2)
        assert_ok(pial_options_set(options, more[0], more[1]));
    problem_inputs inputs = {.leadfield = made->leadfield,
                             .recording = made->recording,
                             .noise = way == NOISE_GIVEN ? made->noise : NULL,
                             .model = how->off_grid ? made->model : NULL};
    if (problem_build(&task, &inputs, options) == PIAL_OK &&
        localize_problem(&result->estimate, how, task, options) == PIAL_OK)
        hold_for_test(memory, result->estimate);
    else
        hear_warning(PIAL_MESSAGE_WARNING, pial_last_error(), 0, result);
    return result;
}
