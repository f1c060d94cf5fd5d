/* Which samples of the recording a problem explains. */
#include "inverse/setup/setup.h"

bool same_condition(const segment *a, const segment *b)
{
    return a->name && b->name ? same_text(a->name, b->name) : a->code == b->code;
}

/* One segment or, of epochs, all that --condition names; an index takes a single epoch. */
static pial_status choose_segments(problem *task, const pial_options *options)
{
    const pial_recording *recording = task->recording;
    size_t first;
    if (!recording->segment_count)
        return REFUSE("%s: it has no samples.", name_of(recording));
    TRY(recording_condition(&first, recording, options));
    const segment *chosen = &recording->segments[first];
    bool given = option_given(options, &option_condition), mixed = false;
    bool pooled = recording->layout == LAYOUT_EPOCHS &&
                  (!given || (chosen->name && option_is(options, &option_condition, chosen->name)));
    task->trials = 0;
    for (size_t s = 0; s < recording->segment_count; s++) {
        bool same = same_condition(&recording->segments[s], chosen);
        if (s != first && !(pooled && (same || !given)))
            continue;
        APPEND(MEMORY(task), task->segments, task->segment_count, s);
        task->trials += MAX(recording->segments[s].trials, 1);
        mixed |= !same;
    }
    if (task->segment_count > 1)
        say_note(options, "%s: taking the mean of %zu epochs%s.", name_of(recording),
                 task->segment_count, mixed ? " of several conditions; --condition picks one" : "");
    else if (!given && recording->segment_count > 1)
        say_note(options, "%s: taking the first of %zu conditions%s%s; --condition picks another.",
                 name_of(recording), recording->segment_count, chosen->name ? ", " : "",
                 chosen->name ? chosen->name : "");
    return PIAL_OK;
}

static pial_status find_offsets(problem *task)
{
    SCRATCH(scratch);
    size_t channels = task->recording->sensors->count;
    span baseline = task->baseline;
    matrix tile;
    TRY(matrix_new(&task->offsets, MEMORY(task), task->segment_count, channels));
    TRY(matrix_new(&tile, scratch, channels, MIN(baseline.count, (size_t)READ_TILE)));
    for (size_t e = 0; e < task->segment_count; e++)
        for (size_t done = 0; done < baseline.count; done += READ_TILE) {
            matrix part = matrix_columns(tile, 0, MIN(baseline.count - done, tile.columns));
            TRY(recording_read(part, task->recording, task->segments[e], baseline.first + done));
            for (size_t c = 0; c < channels; c++)
                for (size_t t = 0; t < part.columns; t++)
                    AT(task->offsets, e, c) += AT(part, c, t) / (double)baseline.count;
        }
    return PIAL_OK;
}

static void warn_of_bad_spans(const problem *task, span part, const char *name,
                              const pial_options *options)
{
    const pial_recording *recording = task->recording;
    size_t count = 0;
    for (size_t i = 0; part.count && task->segment_count == 1 && i < recording->event_count; i++) {
        const event *one = &recording->events[i];
        count += one->role == EVENT_BAD && one->segment == task->segments[0] &&
                 one->onset * recording->rate < (double)(part.first + part.count) &&
                 (one->onset + one->duration) * recording->rate > (double)part.first;
    }
    if (count)
        say_warning(options, "%s: the %s includes %zu span%s marked as bad.", name_of(recording),
                    name, count, plural(count));
}

/* Offsets and filters start afresh at a break. */
static void warn_of_breaks(const problem *task, const pial_options *options)
{
    const pial_recording *recording = task->recording;
    span window = task->window, baseline = task->baseline;
    span stretch = recording_stretch(recording, task->segments[0], window.first);
    size_t end = stretch.first + stretch.count;
    if (window.first + window.count > end)
        say_warning(options,
                    "%s: the window spans a break at %.10g ms, where the samples are not adjacent "
                    "in time.\nChoose a --window on one side of it.",
                    name_of(recording), round(1e4 * recording_time(recording, end)) / 10);
    else if (baseline.count &&
             (baseline.first < stretch.first || baseline.first + baseline.count > end))
        say_warning(
            options,
            "%s: a break at %.10g ms parts the baseline from the window, so their offsets "
            "may differ.\nChoose a --baseline on the window's side of it.",
            name_of(recording),
            round(1e4 *
                  recording_time(recording, baseline.first < stretch.first ? stretch.first : end)) /
                10);
}

pial_status choose_samples(problem *task, const pial_options *options)
{
    const pial_recording *recording = task->recording;
    task->trials = 1;
    task->rate = 1000;
    if (recording) {
        TRY(choose_segments(task, options));
        TRY(recording_span(&task->window, recording, options, &option_window));
        if (option_given(options, &option_baseline))
            TRY(recording_span(&task->baseline, recording, options, &option_baseline));
        task->start = recording_time(recording, task->window.first);
        task->rate = recording->rate;
        warn_of_bad_spans(task, task->window, "window", options);
        warn_of_bad_spans(task, task->baseline, "baseline", options);
        warn_of_breaks(task, options);
        TRY(find_offsets(task));
    }
    if (option_given(options, &option_averaged))
        task->trials = option_integer(options, &option_averaged);
    return PIAL_OK;
}

pial_status read_channels(matrix out, const problem *task, size_t epoch, size_t first)
{
    SCRATCH(scratch);
    matrix all;
    TRY(matrix_new(&all, scratch, task->recording->sensors->count, out.columns));
    TRY(recording_read(all, task->recording, task->segments[epoch], first));
    for (size_t c = 0; c < out.rows; c++) {
        size_t row = task->recording_rows[c];
        for (size_t t = 0; t < out.columns; t++)
            AT(out, c, t) = row == NO_INDEX ? 0 : AT(all, row, t) - AT(task->offsets, epoch, row);
        if (!matrix_is_finite(matrix_rows(out, c, 1)))
            return REFUSE("%s: channel %s has samples that are not numbers.\nLeave it out with "
                          "--bad.",
                          name_of(task->recording), task->sensors->channels[c].name);
    }
    return PIAL_OK;
}
