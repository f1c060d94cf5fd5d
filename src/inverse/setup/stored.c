/* A problem whose channels and whitener are those of a stored filter. */
#include "inverse/filter.h"
#include "inverse/setup/levels.h"
#include "inverse/setup/setup.h"

static pial_status match_channels(problem *task, const pial_options *options)
{
    const pial_sensors *recorded = task->recording->sensors;
    mention absent = {0};
    ALLOCATE(MEMORY(task), task->recording_rows, task->sensors->count);
    TRY(sensors_match(task->recording_rows, task->sensors, recorded, options));
    for (size_t c = 0; c < task->sensors->count; c++) {
        const channel *ours = &task->sensors->channels[c];
        size_t row = task->recording_rows[c];
        if (row == NO_INDEX ? !option_is(options, &option_reference, ours->name)
                            : recorded->channels[row].bad)
            mention_add(&absent, "%s", ours->name);
        else if (row != NO_INDEX)
            TRY(check_grade(ours, &recorded->channels[row], task->recording));
    }
    if (absent.count)
        return REFUSE(
            "%s: the filter needs %zu channel%s that this recording lacks or marks as bad: "
            "%s.\nMake the filter again, with those as --bad.",
            name_of(task->recording), absent.count, plural(absent.count), absent.text);
    return PIAL_OK;
}

pial_status problem_of_filter(problem **out, const pial_filter *filter,
                              const pial_recording *recording, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED problem *task = NULL;
    channel_level *levels;
    size_t sources = filter->sources->count;
    CREATE(task, NOUN_INTERNAL);
    TRY(pool_hold(MEMORY(task), filter));
    SHARE(task, recording, recording);
    task->sources = filter->sources;
    task->sensors = filter->sensors;
    task->whitener = filter->whitener;
    task->rank = filter->whitener.rows;
    task->gain = filter->gain;
    task->components = filter->components;
    TRY(choose_samples(task, options));
    TRY(problem_check_memory(task, (double)(MOST_PEAKS * (task->components + 1))));
    TRY(match_channels(task, options));
    TRY(measure_channels(&levels, scratch, task, READ_TILE));
    TRY(warn_of_levels(task, levels, NULL, NULL, options));
    task->noise_known = filter->noise_known && task->trials == filter->trials;
    ALLOCATE(MEMORY(task), task->usable, sources);
    ALLOCATE(MEMORY(task), task->strengths, sources);
    for (size_t s = 0; s < sources; s++) {
        task->strengths[s] = sqrt(matrix_sum_of_squares(problem_gain(task, s)));
        task->usable[s] = task->strengths[s] > 0;
    }
    TRY(finish_problem(task, true));
    *out = retain(task);
    return PIAL_OK;
}
