#include "analysis/calibration/responses.h"

#include "geometry/spatial.h"
#include "inverse/focal/subspace.h"
#include "inverse/scan.h"
#include "linalg/factor.h"

static const double NEAR_ENOUGH = 0.001; /* m */

/* Whether no earlier segment is of the same condition. */
static bool starts_condition(const pial_recording *recording, size_t index)
{
    for (size_t s = index; recording->layout == LAYOUT_EPOCHS && s-- > 0;)
        if (same_condition(&recording->segments[s], &recording->segments[index]))
            return false;
    return true;
}

size_t condition_count(const pial_recording *recording)
{
    size_t count = 0;
    for (size_t s = 0; s < recording->segment_count; s++)
        count += starts_condition(recording, s);
    return count;
}

static pial_status add_response(response_list *list, pool *memory, matrix data, size_t sources)
{
    SCRATCH(scratch);
    response added = {0};
    matrix patterns;
    if (matrix_sum_of_squares(data) == 0)
        return REFUSE("response %zu is zero throughout.\nCheck --window.", list->count);
    TRY(principal_components(&patterns, scratch, data));
    TRY(matrix_clone(&added.patterns, memory,
                     matrix_rows(patterns, 0, MIN(sources, patterns.rows))));
    APPEND(memory, list->items, list->count, added);
    return PIAL_OK;
}

/* The whitened mean of a condition, less its baseline, scaled to the noise of one trial. */
static pial_status read_condition(matrix out, const problem *task, size_t condition)
{
    SCRATCH(scratch);
    const pial_recording *recording = task->recording;
    OWNED problem *view = NULL;
    matrix quiet;
    size_t trials = 0;
    TRY(object_shallow_copy(&view, task, sizeof *task));
    view->segments = NULL;
    view->segment_count = 0;
    for (size_t s = condition; s < recording->segment_count; s++)
        if (s == condition ||
            (recording->layout == LAYOUT_EPOCHS &&
             same_condition(&recording->segments[s], &recording->segments[condition]))) {
            APPEND(scratch, view->segments, view->segment_count, s);
            trials += MAX(recording->segments[s].trials, 1);
        }
    TRY(matrix_new(&view->offsets, scratch, view->segment_count, recording->sensors->count));
    TRY(matrix_new(&quiet, scratch, task->rank, task->baseline.count));
    TRY(problem_read(out, view, task->window.first));
    TRY(problem_read(quiet, view, task->baseline.first));
    for (size_t k = 0; k < out.rows; k++) {
        double mean = 0;
        for (size_t t = 0; t < quiet.columns; t++)
            mean += AT(quiet, k, t) / (double)quiet.columns;
        for (size_t t = 0; t < out.columns; t++)
            AT(out, k, t) = (AT(out, k, t) - mean) * sqrt((double)trials);
    }
    return PIAL_OK;
}

pial_status responses_of_conditions(response_list *out, pool *memory, const problem *task,
                                    size_t sources_in_each)
{
    SCRATCH(scratch);
    matrix data;
    *out = (response_list){0};
    TRY(problem_check_memory(task, (double)task->rank));
    TRY(matrix_new(&data, scratch, task->rank, task->window.count));
    for (size_t s = 0; s < task->recording->segment_count; s++)
        if (starts_condition(task->recording, s)) {
            TRY(read_condition(data, task, s));
            TRY(add_response(out, memory, data, sources_in_each));
        }
    return PIAL_OK;
}

pial_status responses_of_stretches(response_list *out, pool *memory, const problem *task,
                                   size_t count, size_t sources_in_each)
{
    size_t length = task->data.columns / count;
    *out = (response_list){0};
    for (size_t k = 0; k < count; k++)
        TRY(add_response(out, memory, matrix_columns(task->data, k * length, length),
                         sources_in_each));
    return PIAL_OK;
}

pial_status response_set_sources(response *one, pool *memory, const problem *task,
                                 const size_t *sources, size_t count)
{
    size_t c = task->components;
    TRY(matrix_new(&one->gain, memory, count * c, task->sensors->count));
    for (size_t row = 0; row < one->gain.rows; row++)
        for (size_t k = 0; k < one->gain.columns; k++)
            AT(one->gain, row, k) =
                AT(task->leadfield->gain, task->leadfield_rows[k], sources[row / c] * c + row % c);
    return PIAL_OK;
}

static pial_status set_from_model(response *one, pool *memory, const problem *task,
                                  const gain_model *model, vec3 position)
{
    SCRATCH(scratch);
    matrix all;
    TRY(matrix_new(&all, scratch, 3, task->leadfield->gain.rows));
    TRY(matrix_new(&one->gain, memory, 3, task->sensors->count));
    TRY(gain_model_evaluate(all, model, &position, NULL, 1));
    for (size_t row = 0; row < 3; row++)
        for (size_t k = 0; k < one->gain.columns; k++)
            AT(one->gain, row, k) = AT(all, row, task->leadfield_rows[k]);
    return PIAL_OK;
}

static pial_status set_direction(response *one, pool *memory, vec3 along)
{
    matrix free = one->gain;
    if (free.rows == 1 || norm(along) == 0)
        return PIAL_OK;
    TRY(matrix_new(&one->gain, memory, 1, free.columns));
    matrix_apply(one->gain.data, free, TRANSPOSED, (double[]){along.x, along.y, along.z});
    return PIAL_OK;
}

pial_status responses_set_known(response_list list, pool *memory, const problem *task,
                                const gain_model *model, const pial_sources *known,
                                const pial_options *options)
{
    SCRATCH(scratch);
    point_index *near;
    double farthest = 0;
    TRY(point_index_build(&near, scratch, task->sources->positions, task->sources->count));
    for (size_t i = 0; i < list.count; i++) {
        vec3 position = known->positions[i];
        size_t source = point_nearest(near, position);
        if (model ? gain_model_depth(model, position) <= 0 : task->strengths[source] == 0)
            return REFUSE("%s: known source %zu is %s.\nCheck its frame and its unit.",
                          name_of(known), i, model ? "outside the brain" : "at an unused source");
        if (!model)
            farthest = fmax(farthest, distance(position, task->sources->positions[source]));
        TRY(model ? set_from_model(&list.items[i], memory, task, model, position)
                  : response_set_sources(&list.items[i], memory, task, &source, 1));
        if (known->directions)
            TRY(set_direction(&list.items[i], memory, known->directions[i]));
    }
    if (farthest > NEAR_ENOUGH)
        say_warning(options,
                    "%s: known sources were moved by up to %.1f mm to those of the lead field, and "
                    "the calibration will take that for an error of the sensors.\nGive the "
                    "geometry in place of --leadfield.",
                    name_of(known), 1e3 * farthest);
    return PIAL_OK;
}

pial_status responses_fit(matrix *fields, matrix *residuals, pool *memory, response_list list,
                          matrix seen)
{
    size_t rows = 0;
    for (size_t i = 0; i < list.count; i++)
        rows += list.items[i].patterns.rows;
    TRY(matrix_new(fields, memory, rows, seen.columns));
    TRY(matrix_new(residuals, memory, rows, seen.rows));
    rows = 0;
    for (const response *one = list.items; one < list.items + list.count; one++) {
        SCRATCH(scratch);
        matrix gain, inverse, moments, left = matrix_rows(*residuals, rows, one->patterns.rows);
        TRY(matrix_new(&gain, scratch, one->gain.rows, seen.rows));
        TRY(matrix_new(&moments, scratch, left.rows, gain.rows));
        matrix_product(gain, one->gain, PLAIN, seen, TRANSPOSED);
        TRY(matrix_pseudoinverse(&inverse, scratch, gain, SILENT_SHARE));
        matrix_product(moments, one->patterns, PLAIN, inverse, PLAIN);
        matrix_product(matrix_rows(*fields, rows, left.rows), moments, PLAIN, one->gain, PLAIN);
        matrix_copy(left, one->patterns);
        matrix_add_product(left, -1, moments, PLAIN, gain, PLAIN);
        rows += left.rows;
    }
    return PIAL_OK;
}

double responses_power(response_list list)
{
    double power = 0;
    for (size_t i = 0; i < list.count; i++)
        power += matrix_sum_of_squares(list.items[i].patterns);
    return power;
}
