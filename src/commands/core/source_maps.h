/* Results that have a few numbers for each source. */
#pragma once

#include "commands/command.h"
#include "model/estimate.h"

typedef struct {
    const pial_sources *sources;
    const pial_sensors *sensors;
    matrix values;            /* sources × columns, in SI units */
    const char *const *names; /* of the columns, ending in their units */
    const char *title;        /* of figures and reports */
    bool is_difference;
} source_maps;

/* Gives -o a table if a .tsv or .csv is asked for, else an estimate with a sample for each column.
 */
pial_status offer_source_maps(pial_result *result, source_maps maps, const pial_options *options);

/* Refuses an -o that offer_source_maps() could not serve. */
pial_status check_source_map_outputs(const pial_options *options);

/* Sets `mean`, `median`, `min` and `max` of a column's numbers, times `factor`. */
pial_status describe_column(json_t *target, matrix values, size_t column, double factor);
