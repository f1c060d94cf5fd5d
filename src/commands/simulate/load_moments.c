/* From --waveform, --moment and the times to the moments of a simulation. */
#include "commands/simulate/load_scene.h"
#include "io/format.h"
#include "io/paths.h"
#include "model/table.h"

#include <string.h>

#define USUAL_DURATION 0.5
#define MOST_SAMPLES 1e9

static const option option_waveform = {
    .name = "waveform",
    .type = OPTION_INPUT,
    .value = "SHAPE",
    .repeatable = true,
    .help =
        "gaussian:CENTER,WIDTH, sine:HZ,DEGREES, burst:CENTER,WIDTH,HZ, random:HZ, constant, or "
        "a matrix of courses; one for all sources, or repeated for each (default: gaussian, "
        "and constant on a path)"};
static const option option_moment = {
    .name = "moment",
    .type = OPTION_NUMBERS,
    .unit = IN_NAM,
    .fallback = "100",
    .value = "A,B",
    .help = "what a waveform of 1 stands for; one for all sources, or one for each"};
static const option option_duration = {
    .name = "duration",
    .type = OPTION_NUMBER,
    .unit = IN_MS,
    .range = POSITIVE,
    .value = "X",
    .help = "of the recording (default: that of a file of waveforms, else 500)"};

const option *const moment_options[] = {&option_waveform, &option_moment, &option_duration,
                                        &option_rate,     &option_start,  NULL};

/* A row for each course. The longer side of the matrix is time, unless `samples` says otherwise. */
static pial_status read_courses(matrix *out, pool *memory, const char *path, size_t samples,
                                const pial_options *options)
{
    OWNED pial_array *array = NULL;
    if (!path_exists(path) && !strpbrk(path, "./"))
        return MISUSE("\"%s\" is no waveform, and no file.\nThe shapes are gaussian, sine, burst, "
                      "random and constant.",
                      path);
    TRY(io_read(&array, NOUN_ARRAY, path, options));
    matrix values = array_matrix(array);
    if (array->dimensions > 2 || !values.rows || !values.columns || !matrix_is_finite(values))
        return REFUSE("%s: waveforms must be a matrix of numbers, with none missing.", path);
    if (samples && values.rows != samples && values.columns != samples)
        return REFUSE("%s: it is %zu × %zu, and the recording has %zu samples.\nLeave out "
                      "--duration, or give courses of that length.",
                      path, values.rows, values.columns, samples);
    if (samples ? values.columns == samples : values.columns >= values.rows)
        return matrix_clone(out, memory, values);
    TRY(matrix_new(out, memory, values.columns, values.rows));
    matrix_transpose(*out, values);
    return PIAL_OK;
}

pial_status load_times(time_axis *out, const pial_recording *background,
                       const pial_options *options)
{
    SCRATCH(scratch);
    string_list texts;
    *out = (time_axis){.start = option_number(options, &option_start),
                       .rate = option_number(options, &option_rate)};
    if (background && option_given(options, &option_rate) &&
        fabs(out->rate / background->rate - 1) > 1e-6)
        return REFUSE("%s: its rate is %g Hz, not %g.\nLeave out --rate, or resample it with `pial "
                      "prepare`.",
                      name_of(background), background->rate, out->rate);
    out->rate = background ? background->rate : out->rate;
    bool timed = option_given(options, &option_duration);
    double samples =
        round((timed ? option_number(options, &option_duration) : USUAL_DURATION) * out->rate);
    TRY(option_values(&texts, scratch, options, &option_waveform));
    for (size_t i = 0; !timed && i < texts.count; i++) {
        matrix courses;
        if (names_waveform(texts.items[i]))
            continue;
        TRY(read_courses(&courses, scratch, texts.items[i], 0, options));
        samples = (double)courses.columns;
        timed = true;
    }
    if (!(samples >= 1 && samples <= MOST_SAMPLES))
        return MISUSE("that makes %g samples.\nChange --duration, which is in ms, or --rate.",
                      samples);
    out->samples = (size_t)samples;
    return PIAL_OK;
}

/* A shape, or else a row of a file. */
typedef struct {
    waveform wave;
    const double *values;
} course;

static pial_status list_courses(course **out, size_t *count, pool *memory, time_axis times,
                                const pial_options *options)
{
    string_list texts;
    TRY(option_values(&texts, memory, options, &option_waveform));
    for (size_t i = 0; i < texts.count; i++) {
        matrix rows = {0};
        if (names_waveform(texts.items[i])) {
            APPEND(memory, *out, *count, (course){0});
            TRY(waveform_parse(&(*out)[*count - 1].wave, texts.items[i], times));
        } else {
            TRY(read_courses(&rows, memory, texts.items[i], times.samples, options));
        }
        for (size_t r = 0; r < rows.rows; r++)
            APPEND(memory, *out, *count, (course){.values = row_of(rows, r)});
    }
    return PIAL_OK;
}

static pial_status check_count(size_t given, size_t sources, const char *what)
{
    if (given > 1 && given != sources)
        return MISUSE("there are %zu %s for %zu source%s.\nGive one for all, or one for each.",
                      given, what, sources, plural(sources));
    return PIAL_OK;
}

pial_status load_moments(scene *out, pool *memory, const pial_options *options)
{
    SCRATCH(scratch);
    course *courses = NULL, pulse = {0}, steady = {.wave.shape = WAVE_CONSTANT};
    size_t course_count = 0;
    double *sizes;
    ALLOCATE(scratch, sizes, out->count);
    size_t size_count = option_numbers(sizes, out->count, options, &option_moment);
    TRY(list_courses(&courses, &course_count, scratch, out->times, options));
    TRY(waveform_parse(&pulse.wave, "gaussian", out->times));
    TRY(check_count(course_count, out->count, "waveforms"));
    TRY(check_count(size_count, out->count, "moments"));
    TRY(matrix_new(&out->moments, memory, out->count, out->times.samples));
    for (size_t i = 0; i < out->count; i++) {
        const course *one = courses                                   ? &courses[i % course_count]
                            : out->emitters[i].spread == SPREAD_TRACK ? &steady
                                                                      : &pulse;
        /* The noise counts its streams from 0 up. */
        random_stream stream = random_start(option_integer(options, &option_seed), UINT64_MAX - i);
        double *row = row_of(out->moments, i);
        if (one->values)
            vector_add(row, 1, one->values, out->times.samples);
        else
            waveform_fill(row, &one->wave, out->times, &stream);
        vector_scale(row, sizes[size_count > 1 ? i : 0], out->times.samples);
    }
    return PIAL_OK;
}
