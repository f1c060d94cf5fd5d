#include "inverse/problem.h"

#include "base/machine.h"
#include "base/one_thread.h"
#include "inverse/peaks.h"
#include "inverse/setup/setup.h"

/* The most numbers of a window that are held, if it may be streamed. */
enum { MOST_HELD = 1 << 22 };

const option option_noise = {.name = "noise",
                             .type = OPTION_INPUT,
                             .value = "FILE",
                             .help = "the noise covariance of one trial"};
const option option_regularize = {
    .name = "regularize",
    .type = OPTION_NUMBER,
    .range = NOT_NEGATIVE,
    .value = "X",
    .help = "add X times each kind's mean variance to the noise covariance's diagonal"};
const option option_reference = {
    .name = "reference",
    .type = OPTION_TEXT,
    .value = "HOW",
    .help = "of potentials: average, a channel, or none (default: average to localise or "
            "compare, else the recording's own)"};
const option option_rank = {
    .name = "rank",
    .type = OPTION_LIST,
    .value = "N",
    .help = "the signals' rank, as 64 or meg:64,eeg:50 (default: found from the noise)"};
const option option_electrode_noise = {
    .name = "electrode-noise",
    .type = OPTION_NUMBER,
    .unit = IN_UV,
    .range = POSITIVE,
    .value = "X",
    .help = "the level of white noise at each electrode, for want of --noise or --baseline"};
const option option_averaged = {
    .name = "averaged",
    .type = OPTION_INTEGER,
    .range = POSITIVE,
    .value = "N",
    .help = "the number of trials in the average, which divides --noise (default: the file's)"};

const option option_single_trials = {.name = "single-trials",
                                     .type = OPTION_FLAG,
                                     .help = "keep each trial, in place of their average"};

const option *const problem_options[] = {&option_window, &option_baseline, &option_condition,
                                         &option_averaged, NULL};
const option *const noise_options[] = {&option_noise,      &option_electrode_noise,
                                       &option_regularize, &option_reference,
                                       &option_rank,       NULL};

pial_status problem_check_memory(const problem *task, double numbers)
{
    return check_memory(
        sizeof(double) * numbers * (double)task->window.count, "a window of this length",
        "Choose a shorter --window, or lower the rate with `pial prepare --resample`.");
}

pial_status finish_problem(problem *task, bool streamed)
{
    TRY(sources_neighbors(&task->neighbors, MEMORY(task), task->sources));
    TRY(start_cache(task));
    task->data = matrix_view(NULL, task->rank, task->window.count);
    if (!task->recording || (streamed && task->rank * task->window.count > MOST_HELD))
        return PIAL_OK;
    TRY(matrix_new(&task->data, MEMORY(task), task->rank, task->window.count));
    ONE_THREAD;
    TRY(problem_read(task->data, task, task->window.first));
    if (matrix_sum_of_squares(task->data) == 0)
        return REFUSE("%s: the signals are zero throughout the window.\nChoose another --window.",
                      name_of(task->recording));
    return PIAL_OK;
}

static pial_status whiten_covariance(problem *task, const pial_covariance *given,
                                     const pial_options *options)
{
    SCRATCH(scratch);
    size_t *rows, channels = task->sensors->count;
    matrix used, half;
    ALLOCATE(scratch, rows, channels);
    TRY(sensors_match(rows, task->sensors, given->sensors, options));
    for (size_t c = 0; c < channels; c++)
        if (rows[c] == NO_INDEX)
            return REFUSE("the covariance lacks channel %s.\nLeave it out with --bad or --pick.",
                          task->sensors->channels[c].name);
    TRY(covariance_of_channels(&used, scratch, given, rows, task->sensors));
    TRY(matrix_new(&half, scratch, task->rank, channels));
    TRY(matrix_new(&task->data_covariance, MEMORY(task), task->rank, task->rank));
    matrix_product(half, task->whitener, PLAIN, used, PLAIN);
    matrix_add_product(task->data_covariance, 1 / (double)task->trials, half, PLAIN, task->whitener,
                       TRANSPOSED);
    task->data_covariance_samples = given->degrees_of_freedom > 1 ? given->degrees_of_freedom : 0;
    return PIAL_OK;
}

static void note_if_quiet(const problem *task, const pial_options *options)
{
    double variance = matrix_sum_of_squares(task->data) / (double)(task->rank * task->data.columns);
    /* Less is a matter of units, which warn_of_levels() has said. */
    if (variance < 0.25 && variance > 1e-4)
        say_note(options,
                 "the signals have %.2g of the variance that --noise gives the noise alone, in %zu "
                 "trial%s; "
                 "if they are an average of more, give --averaged.",
                 variance, task->trials, plural(task->trials));
}

/* The peaks' moments and waveforms; and the data, unless they are streamed, with a method's copy.
 */
static double numbers_per_sample(const problem_inputs *inputs)
{
    const pial_leadfield *leadfield = inputs->leadfield;
    size_t recorded = inputs->recording ? inputs->recording->sensors->count : 0;
    return (double)(MOST_PEAKS * (leadfield->components + 1)) +
           (inputs->streamed ? 0 : 2 * (double)MIN(leadfield->sensors->count, recorded));
}

pial_status problem_build(problem **out, const problem_inputs *inputs, const pial_options *options)
{
    SCRATCH(scratch);
    const pial_leadfield *leadfield = inputs->leadfield;
    if (!leadfield->sources)
        return REFUSE("%s: this lead field does not say where its sources are.\nGive --sources.",
                      name_of(leadfield));
    OWNED problem *task = NULL;
    CREATE(task, NOUN_INTERNAL);
    SHARE(task, leadfield, leadfield);
    SHARE(task, recording, inputs->recording);
    SHARE(task, sources, leadfield->sources);
    SHARE(task, model, inputs->model);
    task->components = leadfield->components;
    task->loose = leadfield->loose;
    setup steps = {.memory = scratch, .noise = inputs->noise};
    TRY(choose_samples(task, options));
    TRY(problem_check_memory(task, numbers_per_sample(inputs)));
    TRY(choose_channels(task, &steps, options));
    TRY(find_projector(&steps, task, options));
    TRY(find_whitener(task, &steps, options));
    TRY(whiten_gain(task, inputs));

    if (inputs->data_covariance)
        TRY_AT(inputs->data_covariance->base.path,
               whiten_covariance(task, inputs->data_covariance, options));
    DUPLICATE(MEMORY(task), task->prior, inputs->prior, task->sources->count);
    TRY(finish_problem(task, inputs->streamed));
    if (inputs->noise && task->data.data)
        note_if_quiet(task, options);
    *out = retain(task);
    return PIAL_OK;
}

pial_status problem_with_data(problem **out, const problem *from, matrix data)
{
    TRY(object_shallow_copy(out, from, sizeof *from));
    problem *task = *out;
    task->recording = NULL;
    task->data = data;
    task->window = (span){0, data.columns};
    task->baseline = (span){0};
    task->segment_count = 0;
    task->data_covariance = (matrix){0};
    return PIAL_OK;
}

pial_status problem_window(matrix out, const problem *task, size_t first)
{
    if (!task->data.data)
        return problem_read(out, task, task->window.first + first);
    matrix_copy(out, matrix_columns(task->data, first, out.columns));
    return PIAL_OK;
}

static pial_status read_mean(matrix out, const problem *task, span epochs, size_t first)
{
    SCRATCH(scratch);
    matrix one, sum;
    if (!task->recording)
        return MISUSE("this problem has no recording to read from.");
    TRY(matrix_new(&one, scratch, task->sensors->count, MIN(out.columns, (size_t)READ_TILE)));
    TRY(matrix_new(&sum, scratch, one.rows, one.columns));
    for (size_t done = 0; done < out.columns; done += READ_TILE) {
        size_t count = MIN(out.columns - done, one.columns);
        matrix_fill(sum, 0);
        for (size_t e = epochs.first; e < epochs.first + epochs.count; e++) {
            TRY(read_channels(matrix_columns(one, 0, count), task, e, first + done));
            vector_add(sum.data, 1 / (double)epochs.count, one.data, one.rows * one.columns);
        }
        matrix_product(matrix_columns(out, done, count), task->whitener, PLAIN,
                       matrix_columns(sum, 0, count), PLAIN);
    }
    return PIAL_OK;
}

pial_status problem_read(matrix out, const problem *task, size_t first)
{
    return read_mean(out, task, (span){0, task->segment_count}, first);
}

pial_status problem_read_epoch(matrix out, const problem *task, size_t epoch, size_t first)
{
    return read_mean(out, task, (span){epoch, 1}, first);
}

pial_status problem_whiten_gain(matrix out, const problem *task, matrix gains)
{
    SCRATCH(scratch);
    matrix used;
    TRY(matrix_new(&used, scratch, gains.rows, task->sensors->count));
    for (size_t r = 0; r < used.rows; r++)
        for (size_t c = 0; c < used.columns; c++)
            AT(used, r, c) = AT(gains, r, task->leadfield_rows[c]);
    if (used.rows > 3) {
        matrix_product(out, used, PLAIN, task->whitener, TRANSPOSED);
        return PIAL_OK;
    }
    /* For one point, packing the whitener for a product would cost more than using it. */
    for (size_t r = 0; r < used.rows; r++)
        matrix_apply(row_of(out, r), task->whitener, PLAIN, row_of(used, r));
    return PIAL_OK;
}
