#include "commands/core/source_maps.h"

#include "base/order.h"
#include "model/table.h"

static pial_status wants_table(bool *out, const pial_options *options)
{
    SCRATCH(scratch);
    string_list paths;
    TRY(option_values(&paths, scratch, options, &option_output));
    *out = false;
    for (size_t i = 0; i < paths.count; i++)
        *out |= ends_with(paths.items[i], ".tsv") || ends_with(paths.items[i], ".csv");
    for (size_t i = 0; i < paths.count; i++)
        TRY(io_check_output(*out ? NOUN_TABLE : NOUN_ESTIMATE, paths.items[i]));
    return PIAL_OK;
}

pial_status check_source_map_outputs(const pial_options *options)
{
    bool table;
    return wants_table(&table, options);
}

static pial_status offer_table(pial_result *result, const pial_sources *sources, matrix values,
                               const char *const *column_names)
{
    static const char *const keys[] = {"source", "x_mm", "y_mm", "z_mm"};
    OWNED pial_table *table = NULL;
    double *numbers;
    const char *name;
    TRY(table_new(&table, values.rows));
    for (int k = 0; k < (int)COUNT_OF(keys); k++) {
        TRY(table_add_numbers(&numbers, table, keys[k], true));
        for (size_t s = 0; s < values.rows; s++)
            numbers[s] = k ? 1e3 * coordinate(sources->positions[s], k - 1) : (double)s;
    }
    for (size_t k = 0; k < values.columns; k++) {
        TRY(pool_print(&name, MEMORY(table), "%s", column_names[k]));
        TRY(table_add_numbers(&numbers, table, name, false));
        matrix_copy(matrix_view(numbers, values.rows, 1), matrix_columns(values, k, 1));
    }
    SHARE(result, item, table);
    return PIAL_OK;
}

pial_status offer_source_maps(pial_result *result, source_maps maps, const pial_options *options)
{
    OWNED pial_estimate *estimate = NULL;
    matrix held;
    bool table;
    TRY(wants_table(&table, options));
    TRY(estimate_new(&estimate, maps.sources, maps.values.columns, 0, 1000));
    TRY(estimate_allocate(&held, estimate));
    matrix_copy(held, maps.values);
    SHARE(estimate, sensors, maps.sensors);
    estimate->method = "resolution";
    estimate->unit = "";
    summary_text(estimate->details, "title", maps.title);
    summary_flag(estimate->details, "is_difference", maps.is_difference);
    json_t *names = summary_list(estimate->details, "columns");
    for (size_t k = 0; k < maps.values.columns; k++)
        summary_text(names, NULL, maps.names[k]);
    SHARE(result, shown, estimate);
    if (table)
        return offer_table(result, maps.sources, maps.values, maps.names);
    SHARE(result, item, estimate);
    return PIAL_OK;
}

pial_status describe_column(json_t *target, matrix values, size_t column, double factor)
{
    SCRATCH(scratch);
    double *numbers, sum = 0;
    size_t count = 0;
    ALLOCATE(scratch, numbers, values.rows);
    for (size_t s = 0; s < values.rows; s++)
        if (!isnan(AT(values, s, column))) {
            numbers[count++] = factor * AT(values, s, column);
            sum += numbers[count - 1];
        }
    summary_number(target, "mean", sum / (double)count);
    summary_number(target, "median", quantile(numbers, count, 0.5));
    summary_number(target, "min", count ? numbers[0] : NAN);
    summary_number(target, "max", count ? numbers[count - 1] : NAN);
    return PIAL_OK;
}
