#include "signal/derived.h"

#include "base/parallel.h"

pial_status recording_derive(pial_recording **out, const pial_recording *source, sample_reader read,
                             const void *state, size_t size)
{
    TRY(object_shallow_copy(out, source, sizeof *source));
    (*out)->read = read;
    return pool_duplicate(&(*out)->state, MEMORY(*out), state, 1, size);
}

typedef struct {
    matrix out;
    const pial_recording *source;
    const size_t *channels;
    size_t segment, first;
} channel_request;

static pial_status read_tile(void *context, size_t first, size_t count)
{
    SCRATCH(scratch);
    const channel_request *request = context;
    matrix out = matrix_columns(request->out, first, count), all = out;
    if (request->channels)
        TRY(matrix_new(&all, scratch, request->source->sensors->count, count));
    TRY(recording_read(all, request->source, request->segment, request->first + first));
    for (size_t i = 0; request->channels && i < out.rows; i++)
        matrix_copy(matrix_rows(out, i, 1), matrix_rows(all, request->channels[i], 1));
    return PIAL_OK;
}

pial_status recording_read_channels(matrix out, const pial_recording *source,
                                    const size_t *channels, size_t segment_index, size_t first)
{
    channel_request request = {out, source, channels, segment_index, first};
    return parallel_tiles(read_tile, &request, out.columns, MAX(source->least_read, 4096U), NULL,
                          NULL);
}

typedef struct {
    const pial_recording *source;
    const size_t *channels;
} selection;

static pial_status read_selection(matrix out, const pial_recording *recording, size_t segment_index,
                                  size_t first)
{
    const selection *chosen = recording->state;
    return recording_read_channels(out, chosen->source, chosen->channels, segment_index, first);
}

pial_status recording_keep_channels(pial_recording **out, const pial_recording *source,
                                    const bool *kept)
{
    OWNED pial_recording *recording = NULL;
    OWNED pial_sensors *sensors = NULL;
    size_t *channels = NULL, count = 0;
    TRY(recording_derive(&recording, source, read_selection, &(selection){.source = source},
                         sizeof(selection)));
    for (size_t i = 0; i < source->sensors->count; i++)
        if (kept[i])
            APPEND(MEMORY(recording), channels, count, i);
    if (!count)
        return REFUSE("%s: no channel is left to work on.\nCheck --pick.", name_of(source));
    TRY(sensors_select(&sensors, source->sensors, channels, count));
    SHARE(recording, sensors, sensors);
    ((selection *)recording->state)->channels = channels;
    *out = retain(count == source->sensors->count ? source : recording);
    return PIAL_OK;
}

typedef struct {
    const pial_recording *source;
    span baseline;
    double *sums; /* over the baseline, of a recording with one segment; else NULL */
} baseline_step;

static void add_sums(double *sums, matrix values)
{
    for (size_t i = 0; i < values.rows; i++) {
        const double *row = row_of(values, i);
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t k = 0; k < values.columns; k++)
            sum += row[k];
        sums[i] += sum;
    }
}

static pial_status sum_baseline(double *sums, const baseline_step *step, size_t segment_index)
{
    SCRATCH(scratch);
    span baseline = step->baseline;
    matrix buffer;
    TRY(matrix_new(&buffer, scratch, step->source->sensors->count,
                   MIN(baseline.count, recording_tile(step->source))));
    for (size_t done = 0; done < baseline.count; done += buffer.columns) {
        matrix tile = matrix_columns(buffer, 0, MIN(buffer.columns, baseline.count - done));
        TRY(recording_read(tile, step->source, segment_index, baseline.first + done));
        add_sums(sums, tile);
    }
    return PIAL_OK;
}

static pial_status read_less_baseline(matrix out, const pial_recording *recording,
                                      size_t segment_index, size_t first)
{
    SCRATCH(scratch);
    const baseline_step *step = recording->state;
    span baseline = step->baseline;
    double *sums;
    ALLOCATE(scratch, sums, out.rows);
    TRY(recording_read(out, step->source, segment_index, first));
    if (step->sums)
        sums = step->sums;
    else if (first <= baseline.first && baseline.first + baseline.count <= first + out.columns)
        add_sums(sums, matrix_columns(out, baseline.first - first, baseline.count));
    else
        TRY(sum_baseline(sums, step, segment_index));
    for (size_t i = 0; i < out.rows; i++) {
        double *row = row_of(out, i), mean = sums[i] / (double)baseline.count;
        if (recording->sensors->channels[i].kind == KIND_TRIGGER)
            continue;
#pragma omp simd
        for (size_t k = 0; k < out.columns; k++)
            row[k] -= mean;
    }
    return PIAL_OK;
}

pial_status recording_subtract_baseline(pial_recording **out, const pial_recording *source,
                                        span baseline)
{
    OWNED pial_recording *recording = NULL;
    TRY(recording_derive(&recording, source, read_less_baseline,
                         &(baseline_step){.source = source, .baseline = baseline},
                         sizeof(baseline_step)));
    baseline_step *step = recording->state;
    /* A continuous recording is read in many tiles, which must not each read the baseline. */
    if (source->segment_count == 1) {
        ALLOCATE(MEMORY(recording), step->sums, source->sensors->count);
        TRY(sum_baseline(step->sums, step, 0));
    }
    *out = retain(recording);
    return PIAL_OK;
}
