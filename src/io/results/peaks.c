/* An estimate as a table: its peaks or, by the end of the name, their waveforms or its dipoles
 * sample by sample. Columns end in their unit, as the JSON keys do. */
#include "io/delimited.h"
#include "io/paths.h"
#include "io/results/table_text.h"
#include "model/estimate.h"

#include <string.h>

static const char *const dipole_columns[] = {
    "source",          "x_mm",      "y_mm", "z_mm", "time_ms", "ox", "oy", "oz", "moment_nAm",
    "goodness_of_fit", "spread_mm", "peak"};

static double index_or_nan(size_t index)
{
    return index == NO_INDEX ? NAN : (double)index;
}

static pial_status table_of_dipoles(pial_table **out, const dipole *dipoles, size_t count,
                                    bool grouped)
{
    double *columns[COUNT_OF(dipole_columns)];
    size_t width = COUNT_OF(dipole_columns) - !grouped;
    TRY(table_new(out, count));
    for (size_t c = 0; c < width; c++)
        TRY(table_add_numbers(&columns[c], *out, dipole_columns[c], false));
    for (size_t i = 0; i < count; i++) {
        const dipole *one = &dipoles[i];
        vec3 at = scale(one->position, 1e3), along = one->orientation;
        const double row[] = {index_or_nan(one->source),
                              at.x,
                              at.y,
                              at.z,
                              1e3 * one->time,
                              along.x,
                              along.y,
                              along.z,
                              1e9 * one->moment,
                              one->goodness_of_fit,
                              1e3 * one->spread,
                              index_or_nan(one->group)};
        for (size_t c = 0; c < width; c++)
            columns[c][i] = row[c];
    }
    return PIAL_OK;
}

/* Puts a number or a text in a row of the column `name`, which is added if it is new. */
static pial_status set_cell(pial_table *table, size_t row, const char *name, const json_t *value)
{
    size_t c = 0;
    while (c < table->column_count && strcmp(table->columns[c].name, name) != 0)
        c++;
    if (c == table->column_count) {
        double *numbers = NULL;
        const char **texts;
        TRY(json_is_string(value) ? table_add_texts(&texts, table, name)
                                  : table_add_numbers(&numbers, table, name, false));
        for (size_t r = 0; numbers && r < table->rows; r++)
            numbers[r] = NAN;
    }
    if (table->columns[c].texts)
        table->columns[c].texts[row] = json_string_value(value);
    else if (json_is_number(value) || json_is_boolean(value))
        table->columns[c].numbers[row] = json_is_true(value) ? 1 : json_number_value(value);
    return PIAL_OK;
}

/* A point such as `mni_mm` becomes mni_x_mm, mni_y_mm and mni_z_mm. Deeper details are left out. */
static pial_status add_details(pial_table *table, size_t row, json_t *details)
{
    SCRATCH(scratch);
    const char *key, *name;
    json_t *value;
    json_object_foreach (details, key, value) {
        if (json_is_number(value) || json_is_string(value) || json_is_boolean(value))
            TRY(set_cell(table, row, key, value));
        for (size_t axis = 0; ends_with(key, "_mm") && json_array_size(value) == 3 && axis < 3;
             axis++) {
            TRY(pool_print(&name, scratch, "%.*s_%c_mm", (int)(strlen(key) - strlen("_mm")), key,
                           "xyz"[axis]));
            TRY(set_cell(table, row, name, json_array_get(value, axis)));
        }
    }
    return PIAL_OK;
}

static pial_status table_of_peaks(pial_table **out, const pial_estimate *estimate)
{
    SCRATCH(scratch);
    dipole *dipoles;
    double *values;
    ALLOCATE(scratch, dipoles, estimate->peak_count);
    for (size_t i = 0; i < estimate->peak_count; i++)
        dipoles[i] = estimate->peaks[i].dipole;
    TRY(table_of_dipoles(out, dipoles, estimate->peak_count, false));
    TRY(table_add_numbers(&values, *out, "value", false));
    for (size_t i = 0; i < estimate->peak_count; i++) {
        values[i] = estimate->peaks[i].value;
        TRY(add_details(*out, i, estimate->peaks[i].details));
    }
    return PIAL_OK;
}

static pial_status table_of_waveforms(pial_table **out, const pial_estimate *estimate)
{
    double *column;
    TRY(table_new(out, estimate->samples));
    TRY(table_add_numbers(&column, *out, "time_ms", true));
    for (size_t k = 0; k < estimate->samples; k++)
        column[k] = round(1e9 * estimate_time(estimate, k)) / 1e6;
    for (size_t i = 0; i < estimate->peak_count; i++) {
        char name[40];
        const double *waveform = estimate->peaks[i].waveform;
        snprintf(name, sizeof name, "peak_%zu_nAm", i);
        TRY(table_add_numbers(&column, *out, name, false));
        for (size_t k = 0; k < estimate->samples; k++)
            column[k] = waveform ? 1e9 * waveform[k] : NAN;
    }
    return PIAL_OK;
}

static pial_status write_estimate(const void *item, const char *path, output_files *files,
                                  const pial_options *options)
{
    (void)options;
    SCRATCH(scratch);
    const pial_estimate *estimate = item;
    OWNED pial_table *table = NULL;
    const char *stem;
    if (estimate->unplaced)
        return REFUSE("the estimate has values alone, and no peaks.\nWrite .npy for its values.");
    TRY(path_with_ending(&stem, scratch, path, ""));
    if (ends_with(stem, "waveforms"))
        TRY(table_of_waveforms(&table, estimate));
    else if (ends_with(stem, "dipoles") && estimate->dipole_count)
        TRY(table_of_dipoles(&table, estimate->dipoles, estimate->dipole_count, true));
    else
        TRY(table_of_peaks(&table, estimate));
    return table_write(table, path, files);
}

static pial_status write_dipoles(const void *item, const char *path, output_files *files,
                                 const pial_options *options)
{
    (void)options;
    const pial_dipoles *list = item;
    OWNED pial_table *table = NULL;
    TRY(table_of_dipoles(&table, list->dipoles, list->count, false));
    return table_write(table, path, files);
}

/* False if one is missing but the last, which only some tables have. */
static bool find_dipole_columns(size_t *out, const delimited *table)
{
    bool whole = true;
    for (size_t k = 0; k < COUNT_OF(dipole_columns); k++) {
        out[k] = NO_INDEX;
        for (size_t c = table->heading.count; c--;)
            out[k] = same_text(table->heading.cells[c], dipole_columns[k]) ? c : out[k];
        whole &= out[k] != NO_INDEX || k + 1 == COUNT_OF(dipole_columns);
    }
    return whole;
}

static sniff_score sniff_dipoles(const probe *file)
{
    SCRATCH(scratch);
    delimited table;
    size_t columns[COUNT_OF(dipole_columns)];
    return delimited_of_probe(&table, scratch, file) && find_dipole_columns(columns, &table)
               ? SNIFF_CERTAIN
               : SNIFF_NO;
}

static size_t index_of(double number)
{
    return number >= 0 && number < 1e15 ? (size_t)number : NO_INDEX;
}

static pial_status read_dipoles(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_dipoles *list = NULL;
    delimited table;
    size_t columns[COUNT_OF(dipole_columns)];
    TRY(delimited_load(&table, scratch, file->path, options));
    if (!find_dipole_columns(columns, &table))
        return REFUSE("its heading is damaged.\nWrite the table again.");
    CREATE(list, NOUN_DIPOLES);
    for (const text_row *row = table.rows; row < table.rows + table.row_count; row++) {
        double v[COUNT_OF(dipole_columns)];
        TRY(row_check_width(&table, row, table.heading.count));
        for (size_t k = 0; k < COUNT_OF(v); k++) {
            v[k] = NAN;
            if (columns[k] != NO_INDEX)
                TRY(row_number(&v[k], &table, row, columns[k]));
        }
        dipole added = {.source = index_of(v[0]),
                        .position = scale((vec3){v[1], v[2], v[3]}, 1e-3),
                        .time = 1e-3 * v[4],
                        .orientation = {v[5], v[6], v[7]},
                        .moment = 1e-9 * v[8],
                        .goodness_of_fit = v[9],
                        .spread = 1e-3 * v[10],
                        .group = index_of(v[11])};
        if (!is_finite(added.position))
            return REFUSE("line %zu: this dipole has no position.\nCorrect the row, or remove it.",
                          row->line);
        APPEND(MEMORY(list), list->dipoles, list->count, added);
    }
    *out = retain(list);
    return PIAL_OK;
}

const format format_peak_table = {.name = "table of peaks",
                                  .noun = NOUN_ESTIMATE,
                                  .extensions = ".tsv .csv .json",
                                  .write = write_estimate};
const format format_dipole_table = {.name = "table of dipoles",
                                    .noun = NOUN_DIPOLES,
                                    .extensions = ".tsv .csv .json",
                                    .sniff = sniff_dipoles,
                                    .read = read_dipoles,
                                    .write = write_dipoles};
