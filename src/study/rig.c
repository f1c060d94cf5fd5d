#include "study/rig.h"

enum { MOST_DRAWS = 2000000, DRAWS_OF_ONE = 20000 };

pial_status data_head_of(data_head *out, pool *memory, const problem *task,
                         const pial_leadfield *leadfield)
{
    const pial_sources *own = leadfield->sources, *sources = task->sources;
    *out = (data_head){.leadfield = leadfield, .rows = task->leadfield_rows};
    if (leadfield == task->leadfield)
        return PIAL_OK;
    bool same = leadfield_source_count(leadfield) == sources->count;
    for (size_t s = 0; same && own && s < sources->count; s++)
        same = distance(own->positions[s], sources->positions[s]) < 1e-4;
    if (!same)
        return REFUSE("%s: its sources are not those of the inverse's lead field.\nCompute both "
                      "with the same --sources.",
                      name_of(leadfield));
    size_t *matches;
    ALLOCATE(memory, matches, task->leadfield->sensors->count);
    ALLOCATE(memory, out->rows, task->sensors->count);
    TRY(sensors_match(matches, task->leadfield->sensors, leadfield->sensors, NULL));
    for (size_t c = 0; c < task->sensors->count; c++) {
        out->rows[c] = matches[task->leadfield_rows[c]];
        if (out->rows[c] == NO_INDEX || leadfield->sensors->channels[out->rows[c]].bad)
            return REFUSE("%s: it lacks channel %s.\nLeave that out with --bad.",
                          name_of(leadfield), task->sensors->channels[c].name);
    }
    return PIAL_OK;
}

pial_status factor_of(factor *out, pool *memory, const char *name, const pial_options *options,
                      const option *which, const char *fallback)
{
    option bare = {.name = which->name, .fallback = fallback ? fallback : which->fallback};
    double *numbers;
    size_t count = option_numbers(NULL, 0, options, &bare);
    ALLOCATE(memory, numbers, count);
    option_numbers(numbers, count, options, &bare);
    *out = (factor){name, count, .numbers = numbers};
    return PIAL_OK;
}

pial_status rig_choose(rig *self, pool *memory, const pial_options *options,
                       const char *usual_methods, const option *scale, const char *usual_levels)
{
    string_list names;
    option listed = option_method_list;
    listed.fallback = usual_methods;
    TRY(option_values(&names, memory, options, &listed));
    ALLOCATE(memory, self->methods, names.count);
    for (size_t i = 0; i < names.count; i++) {
        TRY(method_find(&self->methods[i], names.items[i]));
        names.items[i] = self->methods[i]->name;
    }
    self->method_names = (factor){"method", names.count, .texts = names.items};
    bool ratios = option_given(options, &option_snr_list);
    bool decibels = option_given(options, &option_snr_db_list);
    if (ratios && decibels)
        return MISUSE("--snr and --snr-db say the same thing.\nGive one of them.");
    decibels |= !ratios && scale == &option_snr_db_list;
    TRY(factor_of(&self->noise_levels, memory, decibels ? "snr_db" : "snr", options,
                  decibels ? &option_snr_db_list : &option_snr_list, usual_levels));
    DUPLICATE(memory, self->ratios, self->noise_levels.numbers, self->noise_levels.count);
    for (size_t i = 0; i < self->noise_levels.count; i++) {
        self->ratios[i] = decibels ? snr_of_decibels(self->ratios[i]) : self->ratios[i];
        if (self->ratios[i] < 1e-6 || self->ratios[i] > 1e6)
            return MISUSE("an SNR must be from 1e-6 to 1e6, which is -120 to 120 dB.");
    }
    return PIAL_OK;
}

pial_status method_options(pial_options **out, pool *memory, const pial_options *options,
                           size_t count)
{
    OWNED pial_options *copy = NULL;
    const char *text;
    TRY(options_copy(&copy, options));
    TRY(pool_hold(memory, copy));
    pial_options_set_callback(copy, NULL, NULL);
    options_remove(copy, option_snr.name);
    if (option_given(options, &option_assumed_snr))
        TRY(pial_options_set(copy, option_snr.name, option_text(options, &option_assumed_snr)));
    TRY(pool_print(&text, memory, "%zu", count));
    if (count && !option_given(options, &option_count))
        TRY(pial_options_set(copy, option_count.name, text));
    *out = copy;
    return PIAL_OK;
}

size_t trial_count(const pial_options *options, size_t usual)
{
    return option_given(options, &option_trials) ? option_integer(options, &option_trials) : usual;
}

pial_status draw_sources(size_t *out, size_t count, const rig *self, double least, double most,
                         random_stream *stream)
{
    const vec3 *positions = self->task->sources->positions;
    size_t found = 0;
    for (size_t draw = 1; draw < MOST_DRAWS && found < count; draw++) {
        found = draw % DRAWS_OF_ONE ? found : 0;
        out[found] = self->sources[random_below(stream, self->source_count)];
        bool fits = true;
        for (size_t i = 0; fits && i < found; i++) {
            double apart = distance(positions[out[i]], positions[out[found]]);
            fits = out[i] != out[found] && apart >= least && apart <= most;
        }
        found += fits;
    }
    return found == count ? PIAL_OK
                          : REFUSE("no %zu sources lie %g to %g mm from each other.\nChange "
                                   "--apart, or take more sources.",
                                   count, 1e3 * least, 1e3 * most);
}

pial_status source_fields(matrix *out, pool *memory, const problem *task, const data_head *truth,
                          const size_t *sources, size_t count, random_stream *stream)
{
    const pial_leadfield *leadfield = truth->leadfield;
    const vec3 *directions = task->sources->directions;
    size_t components = leadfield->components;
    matrix fields;
    TRY(matrix_new(out, memory, count, task->rank));
    TRY(matrix_new(&fields, memory, 2, task->sensors->count));
    for (size_t i = 0; i < count; i++) {
        double along[3] = {1, 0, 0};
        if (components == 3) {
            random_normals(stream, along, 3);
            for (int k = 0; k < 3 && directions && norm(directions[sources[i]]) > 0; k++)
                along[k] = coordinate(directions[sources[i]], k);
            vector_scale(along, 1 / vector_norm(along, 3), 3);
        }
        for (size_t c = 0; c < fields.columns; c++)
            AT(fields, 0, c) = vector_dot(
                &AT(leadfield->gain, truth->rows[c], sources[i] * components), along, components);
        if (truth->mixing.rows)
            matrix_apply(row_of(fields, 1), truth->mixing, PLAIN, row_of(fields, 0));
        matrix_apply(row_of(*out, i), task->whitener, PLAIN,
                     row_of(fields, truth->mixing.rows != 0));
    }
    return PIAL_OK;
}

static pial_status draw_background(matrix out, const rig *self, const problem *task,
                                   random_stream *stream)
{
    SCRATCH(scratch);
    matrix drawn;
    TRY(matrix_new(&drawn, scratch, task->sensors->count, out.columns));
    TRY(noise_draw(drawn, &self->background, stream));
    matrix_product(out, task->whitener, PLAIN, drawn, PLAIN);
    double power = matrix_sum_of_squares(out) / (double)(out.rows * out.columns);
    if (!(power > 0))
        return REFUSE("%s: a stretch of it is flat.\nGive a recording of noise.",
                      name_of(self->background.recording));
    matrix_scale(out, 1 / sqrt(power));
    return PIAL_OK;
}

pial_status draw_noise(matrix out, const rig *self, const problem *task, random_stream *stream)
{
    if (self->background.recording)
        return draw_background(out, self, task, stream);
    random_normals(stream, out.data, out.rows * out.columns);
    return PIAL_OK;
}

void add_signal(matrix data, matrix fields, matrix courses, double snr)
{
    double energy = 0;
    for (size_t i = 0; i < fields.rows; i++)
        for (size_t j = 0; j < fields.rows; j++)
            energy += vector_dot(row_of(fields, i), row_of(fields, j), fields.columns) *
                      vector_dot(row_of(courses, i), row_of(courses, j), courses.columns);
    if (energy > 0)
        matrix_scale(courses, snr * sqrt((double)(data.rows * data.columns) / energy));
    matrix_add_product(data, 1, fields, TRANSPOSED, courses, PLAIN);
}

pial_status noisy_data(matrix *out, pool *memory, const rig *self, const problem *task,
                       matrix fields, matrix courses, double snr, random_stream *stream)
{
    TRY(matrix_new(out, memory, task->rank, courses.columns));
    TRY(draw_noise(*out, self, task, stream));
    add_signal(*out, fields, courses, snr);
    return PIAL_OK;
}

pial_status solve_trial(pial_estimate **out, const rig *self, const problem *task,
                        const method *how, matrix data, const pial_options *options)
{
    OWNED problem *trial = NULL;
    TRY(problem_with_data(&trial, task, data));
    trial->noise_known = !self->background.recording;
    trial->start = 0;
    trial->rate = 1000;
    TRY_AT(how->name, how->solve(out, trial, options));
    return PIAL_OK;
}

const peak *nearest_peak(double *error, const pial_estimate *estimate, size_t source, size_t most)
{
    const peak *nearest = NULL;
    *error = NAN;
    for (size_t p = 0; p < MIN(most, estimate->peak_count); p++) {
        double apart =
            distance(estimate->peaks[p].dipole.position, estimate->sources->positions[source]);
        if (!nearest || apart < *error) {
            nearest = &estimate->peaks[p];
            *error = apart;
        }
    }
    return nearest;
}
