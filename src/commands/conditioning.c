#include "analysis/conditioning.h"
#include "commands/command.h"
#include "commands/load/inputs.h"
#include "model/table.h"

#define USUAL_BIN_WIDTH 0.01

static void warn_of_mixed_units(const pial_sensors *sensors, const bool *rows,
                                const pial_options *options)
{
    unsigned seen = 0;
    for (size_t c = 0; c < sensors->count; c++) {
        channel_kind kind = sensors->channels[c].kind;
        if (rows[c])
            seen |= kind == KIND_MAG ? 1U : kind == KIND_GRAD ? 2U : 4U;
    }
    if (seen & (seen - 1))
        say_warning(options, "the channels have different units, so the condition number says "
                             "little.\nTake one kind with --pick.");
}

static void describe(json_t *summary, const conditioning *found)
{
    summary_number(summary, "condition_number", found->condition_number);
    summary_count(summary, "rank", found->rank);
    summary_numbers(summary, "singular_values", found->singular_values, found->count, 1);
    summary_number(summary, "mean_distance_mm", found->bins ? 1e3 * found->mean_distance : NAN);
    json_t *histogram = summary_list(summary, "distance_histogram");
    for (size_t i = 0; i < found->bins; i++) {
        if (!found->histogram[i] && !json_array_size(histogram))
            continue;
        json_t *bin = summary_object(histogram, NULL);
        summary_number(bin, "from_mm", 1e3 * found->bin_width * (double)i);
        summary_number(bin, "to_mm", 1e3 * found->bin_width * (double)(i + 1));
        summary_count(bin, "sources", found->histogram[i]);
    }
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_leadfield *leadfield = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_table *table = NULL;
    bool *rows;
    conditioning found;
    TRY(load_leadfield(&leadfield, NULL, NULL, options));
    TRY(sensors_select(&sensors, leadfield->sensors, NULL, 0));
    TRY(sensors_apply_options(sensors, options));
    ALLOCATE(scratch, rows, sensors->count);
    TRY(sensors_pick(rows, sensors, options));
    size_t channels = 0;
    for (size_t c = 0; c < sensors->count; c++) {
        rows[c] &= !sensors->channels[c].bad;
        channels += rows[c];
    }
    warn_of_mixed_units(sensors, rows, options);
    TRY(conditioning_measure(&found, scratch, leadfield, rows,
                             option_given(options, &option_bin_width)
                                 ? option_number(options, &option_bin_width)
                                 : USUAL_BIN_WIDTH));
    if (found.rank < found.count)
        say_warning(
            options,
            "the lead field has rank %zu, not %zu: it is referenced, or two sensors are alike.",
            found.rank, found.count);
    summary_count(result->summary, "channels", channels);
    summary_count(result->summary, "sources", leadfield_source_count(leadfield));
    describe(result->summary, &found);

    double *values;
    TRY(table_new(&table, found.count));
    TRY(table_add_numbers(&values, table, "singular_value", false));
    vector_add(values, 1, found.singular_values, found.count);
    SHARE(result, item, table);
    return PIAL_OK;
}

const command command_conditioning = {
    .name = "conditioning",
    .summary = "say how stable the inverse problem of a lead field is",
    .description = "The condition number is the greatest over the least singular value of the good "
                   "channels' rows, with no reference applied. "
                   "The histogram counts the sources by their mean distance from the sensors. -o "
                   "writes the singular values.",
    .example = "pial conditioning grid.h5\npial conditioning --head head.geom --sources cortex.gii "
               "--sensors planned.tsv --kind ecog",
    .arguments = OPTIONS(&option_leadfield),
    .groups =
        (const option_group[]){{"Histogram", OPTIONS(&option_bin_width)}, GEOMETRY_GROUPS, {0}},
    .has_output = true,
    .output = NOUN_TABLE,
    .run = run,
};
