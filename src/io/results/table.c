/* Any table with a heading, as text or as a JSON list with an object for each row. */
#include "io/delimited.h"
#include "io/results/table_text.h"
#include "io/text_json.h"

#include <math.h>

static sniff_score sniff(const probe *file)
{
    SCRATCH(scratch);
    delimited table;
    if (ends_with(file->name, ".json"))
        return text_opens_with(file, "[") ? SNIFF_LIKELY : SNIFF_NO;
    return (ends_with(file->name, ".tsv") || ends_with(file->name, ".csv")) &&
                   delimited_of_probe(&table, scratch, file) && table.heading.count
               ? SNIFF_FALLBACK
               : SNIFF_NO;
}

static pial_status add_text_column(pial_table *table, const delimited *stored, size_t column)
{
    const char *name = row_cell(&stored->heading, column), **texts;
    bool is_text = false;
    double *values, value;
    for (size_t r = 0; r < table->rows; r++)
        is_text |= !cell_number(&value, stored, row_cell(&stored->rows[r], column));
    if (!is_text) {
        TRY(table_add_numbers(&values, table, name, false));
        for (size_t r = 0; r < table->rows; r++)
            TRY(row_number(&values[r], stored, &stored->rows[r], column));
        return PIAL_OK;
    }
    TRY(table_add_texts(&texts, table, name));
    for (size_t r = 0; r < table->rows; r++) {
        const char *cell = row_cell(&stored->rows[r], column);
        texts[r] = same_text(cell, "n/a") ? NULL : cell;
    }
    return PIAL_OK;
}

static pial_status read_text(pial_table *table, const char *path, const pial_options *options)
{
    delimited stored;
    TRY(delimited_load(&stored, MEMORY(table), path, options));
    for (const text_row *row = stored.rows; row < stored.rows + stored.row_count; row++) {
        TRY(row_check_width(&stored, row, stored.heading.count));
        if (row->count < stored.columns)
            return row_number(&(double){0}, &stored, row, stored.columns - 1);
    }
    table->rows = stored.row_count;
    for (size_t c = 0; c < stored.columns; c++)
        TRY(add_text_column(table, &stored, c));
    return PIAL_OK;
}

static pial_status add_json_column(pial_table *table, const json_t *rows, const char *name)
{
    bool is_text = false;
    double *numbers = NULL;
    const char **texts = NULL;
    for (size_t r = 0; r < table->rows; r++) {
        const json_t *value = json_object_get(json_array_get(rows, r), name);
        if (!value || json_is_array(value) || json_is_object(value))
            return REFUSE(
                "row %zu has no number or text for \"%.40s\".\nGive every row the same keys.", r,
                name);
        is_text |= json_is_string(value);
    }
    TRY(is_text ? table_add_texts(&texts, table, name)
                : table_add_numbers(&numbers, table, name, false));
    for (size_t r = 0; r < table->rows; r++) {
        const json_t *value = json_object_get(json_array_get(rows, r), name);
        if (numbers)
            numbers[r] = json_is_null(value) ? NAN : json_number_value(value) + json_is_true(value);
        else if (texts && json_is_number(value))
            TRY(pool_print(&texts[r], MEMORY(table), "%.15g", json_number_value(value)));
        else if (texts)
            texts[r] = json_string_value(value);
    }
    return PIAL_OK;
}

static pial_status read_json(pial_table *table, const char *path, const pial_options *options)
{
    json_t *rows, *value;
    const char *name;
    TRY(text_load_json(&rows, MEMORY(table), path, options));
    table->rows = json_array_size(rows);
    for (size_t r = 0; r < table->rows; r++)
        if (!json_is_object(json_array_get(rows, r)) ||
            json_object_size(json_array_get(rows, r)) != json_object_size(json_array_get(rows, 0)))
            return REFUSE("this JSON is no table.\nThat is a list of objects with the same keys.");
    json_object_foreach (json_array_get(rows, 0), name, value)
        TRY(add_json_column(table, rows, name));
    return PIAL_OK;
}

static pial_status read_table(void **out, const probe *file, const pial_options *options)
{
    OWNED pial_table *table = NULL;
    TRY(table_new(&table, 0));
    TRY((ends_with(file->name, ".json") ? read_json : read_text)(table, file->path, options));
    *out = retain(table);
    return PIAL_OK;
}

static pial_status write_table(const void *item, const char *path, output_files *files,
                               const pial_options *options)
{
    (void)options;
    return table_write(item, path, files);
}

const format format_table = {.name = "table with other headings",
                             .noun = NOUN_TABLE,
                             .extensions = ".tsv .csv .json",
                             .sniff = sniff,
                             .read = read_table,
                             .write = write_table};
