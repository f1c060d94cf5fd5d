#include "view/window.h"

typedef struct {
    const pial_recording *recording;
    size_t *rows, *segments, segment_count, first;
    matrix offsets;
} window_source;

static pial_status read_window(matrix out, const pial_recording *signals, size_t segment_index,
                               size_t first)
{
    (void)segment_index;
    SCRATCH(scratch);
    const window_source *from = signals->state;
    matrix all;
    TRY(matrix_new(&all, scratch, from->recording->sensors->count, out.columns));
    matrix_fill(out, 0);
    for (size_t k = 0; k < from->segment_count; k++) {
        TRY(recording_read(all, from->recording, from->segments[k], from->first + first));
        for (size_t c = 0; c < out.rows; c++) {
            size_t row = from->rows[c];
            double offset = row != NO_INDEX && from->offsets.data ? AT(from->offsets, k, row) : 0;
            for (size_t t = 0; row != NO_INDEX && t < out.columns; t++)
                AT(out, c, t) += (AT(all, row, t) - offset) / (double)from->segment_count;
        }
    }
    return PIAL_OK;
}

pial_status signals_of_problem(pial_recording **out, const problem *task)
{
    OWNED pial_recording *signals = NULL;
    window_source *from;
    TRY(recording_new(&signals, task->sensors, 1, task->window.count, task->recording->rate));
    pool *memory = MEMORY(signals);
    TRY(pool_hold(memory, task->recording));
    ALLOCATE(memory, from, 1);
    *from = (window_source){.recording = task->recording,
                            .segment_count = task->segment_count,
                            .first = task->window.first};
    DUPLICATE(memory, from->rows, task->recording_rows, task->sensors->count);
    DUPLICATE(memory, from->segments, task->segments, task->segment_count);
    if (task->offsets.rows)
        TRY(matrix_clone(&from->offsets, memory, task->offsets));
    signals->layout = LAYOUT_AVERAGES;
    signals->segments[0].trials = task->trials;
    signals->start = recording_time(task->recording, task->window.first);
    signals->read = read_window;
    signals->state = from;
    *out = retain(signals);
    return PIAL_OK;
}
