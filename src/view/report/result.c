#include "io/paths.h"
#include "model/table.h"
#include "view/report/parts.h"

#include <string.h>

enum { MOST_ROWS = 500 };

static pial_status pack_scan(json_t *target, const mri_scan *scan)
{
    const size_t *shape = scan->shape;
    summary_numbers(target, "shape",
                    (double[]){(double)shape[0], (double)shape[1], (double)shape[2]}, 3, 1);
    summary_numbers(target, "corner_mm", (double[]){scan->corner.x, scan->corner.y, scan->corner.z},
                    3, 1e3);
    summary_number(target, "step_mm", 1e3 * scan->step);
    return pack_bytes(target, "greys", scan->greys, shape[0] * shape[1] * shape[2]);
}

static pial_status pack_map(json_t *target, const pial_estimate *estimate)
{
    SCRATCH(scratch);
    float *values;
    ALLOCATE(scratch, values, estimate->sources->count);
    for (size_t s = 0; s < estimate->sources->count; s++)
        values[s] = (float)estimate->map[s];
    summary_text(target, "map_unit", estimate->map_unit);
    return pack_bytes(target, "map", values, estimate->sources->count * sizeof(float));
}

/* As the traces of a recording with a channel for each peak; NaN where it has no waveform. */
static pial_status pack_waveforms(json_t *traces, const pial_estimate *estimate)
{
    OWNED pial_sensors *channels = NULL;
    OWNED pial_recording *recording = NULL;
    matrix values;
    TRY(sensors_new(&channels, estimate->peak_count));
    TRY(recording_new(&recording, channels, 1, estimate->samples, estimate->rate));
    TRY(recording_allocate(&values, recording));
    recording->start = estimate->start;
    matrix_fill(values, NAN);
    for (size_t i = 0; i < estimate->peak_count; i++)
        if (estimate->peaks[i].waveform)
            memcpy(row_of(values, i), estimate->peaks[i].waveform,
                   estimate->samples * sizeof(double));
    return pack_traces(traces, recording, 0, (span){0, estimate->samples}, NULL);
}

static pial_status pack_estimate(json_t *result, const pial_estimate *estimate,
                                 const pial_options *options)
{
    const pial_recording *signals = estimate->signals;
    if (estimate->unplaced)
        return REFUSE("%s: these values do not say where their sources are.\nGive the .h5 that "
                      "the command wrote.",
                      name_of(estimate));
    describe_estimate(summary_object(result, "summary"), estimate);
    if (estimate->origin)
        summary_share(result, "origin", estimate->origin);
    json_t *target = summary_object(result, "estimate"), *scene = summary_object(target, "scene");
    summary_text(target, "unit", estimate->unit);
    summary_count(target, "epochs", estimate->epochs);
    TRY(pack_scene(scene, estimate->sources, estimate->sensors));
    if (estimate->outline)
        TRY(pack_mesh(json_object_get(scene, "surfaces"), "outline", &estimate->outline->mesh,
                      NO_INDEX));
    if (estimate->mri)
        TRY(pack_scan(summary_object(target, "mri"), estimate->mri));
    if (estimate->map)
        TRY(pack_map(target, estimate));
    if (estimate->peak_count && estimate->samples)
        TRY(pack_waveforms(summary_object(target, "waveforms"), estimate));
    if (signals && signals->samples)
        TRY(pack_traces(summary_object(target, "signals"), signals, 0, (span){0, signals->samples},
                        options));
    return pack_movie(summary_object(target, "movie"), estimate, options);
}

static void pack_table(json_t *target, const pial_table *table)
{
    json_t *rows = summary_list(target, "rows");
    summary_count(target, "row_count", table->rows);
    for (size_t r = 0; r < MIN(table->rows, MOST_ROWS); r++) {
        json_t *row = summary_object(rows, NULL);
        for (size_t k = 0; k < table->column_count; k++) {
            const table_column *column = &table->columns[k];
            if (column->numbers)
                summary_number(row, column->name, column->numbers[r]);
            else
                summary_text(row, column->name, column->texts[r]);
        }
    }
}

pial_status pack_result(json_t *result, const object *item, const pial_options *options)
{
    summary_text(result, "name", path_name(name_of(item)));
    if (item->noun == NOUN_ESTIMATE)
        return pack_estimate(result, (const pial_estimate *)item, options);
    if (item->noun != NOUN_TABLE)
        return REFUSE("%s: this is a %s, where an estimate or a table is needed.\nGive the .h5 "
                      "that `pial localize -o` wrote.",
                      name_of(item), noun_name(item->noun));
    pack_table(summary_object(result, "table"), (const pial_table *)item);
    return PIAL_OK;
}
