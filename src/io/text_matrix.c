/* Matrices and recordings as tables of text. */
#include "io/arrays.h"
#include "io/delimited.h"
#include "io/packed.h"
#include "io/results/table_text.h"

#include <string.h>

static const char time_names[] = "time|times|t|timestamp|seconds|latency";

/* An empty cell after the last separator does not count. */
static size_t width_of(const text_row *row)
{
    return row->count - !*row->cells[row->count - 1];
}

/* OpenMEEG writes a symmetric matrix as its upper triangle. */
static bool is_triangle(const delimited *table)
{
    for (size_t r = 0; r < table->row_count; r++)
        if (width_of(&table->rows[r]) != table->row_count - r)
            return false;
    return table->row_count > 1;
}

static pial_status read_triangle(pial_array **out, const delimited *table)
{
    SCRATCH(scratch);
    double *values = NULL, value;
    size_t count = 0;
    for (size_t column = 0; column < table->row_count; column++)
        for (size_t row = 0; row <= column; row++) {
            TRY(row_number(&value, table, &table->rows[row], column - row));
            APPEND(scratch, values, count, value);
        }
    return array_from_triangle(out, values, count);
}

/* And a sparse one as its sizes, over rows of (row, column, value). */
static bool is_sparse(const delimited *table)
{
    if (table->row_count < 2 || table->columns != 3 || width_of(table->rows) != 2)
        return false;
    for (size_t i = 0; i < 4; i++) {
        const char *cell = row_cell(&table->rows[i / 2], i % 2);
        if (cell[strspn(cell, "0123456789")])
            return false;
    }
    return true;
}

static pial_status read_sparse(pial_array **out, delimited table)
{
    SCRATCH(scratch);
    double rows, columns;
    number_table entries;
    TRY(row_number(&rows, &table, table.rows, 0));
    TRY(row_number(&columns, &table, table.rows, 1));
    table.rows++;
    table.row_count--;
    TRY(delimited_numbers(&entries, scratch, &table));
    if (entries.values.columns != 3)
        return REFUSE("line %zu is shorter than the rest.", table.rows[-1].line);
    return array_from_entries(out, rows, columns, entries.values);
}

static pial_status array_of_text(pial_array **out, const delimited *table, const char *path)
{
    OWNED pial_array *array = NULL;
    number_table numbers;
    if (!table->heading.count && is_triangle(table))
        return read_triangle(out, table);
    if (!table->heading.count && is_sparse(table))
        return read_sparse(out, *table);
    TRY(array_new(&array, 2, (size_t[]){0, 0}));
    TRY(object_set_path(array, path));
    TRY(delimited_numbers(&numbers, MEMORY(array), table));
    array->shape[0] = numbers.values.rows;
    array->shape[1] = numbers.values.columns;
    array->values = numbers.values.data;
    array->column_names = numbers.column_names;
    array->row_names = numbers.row_names;
    *out = retain(array);
    return PIAL_OK;
}

static pial_status read_matrix(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    delimited table;
    TRY(delimited_load(&table, scratch, file->path, options));
    return array_of_text((pial_array **)out, &table, file->path);
}

/* Takes a row out of a matrix of signals, and gives it. */
static const double *take_row(pial_array *signals, size_t row)
{
    matrix values = array_matrix(signals);
    for (; row; row--) {
        for (size_t k = 0; k < values.columns; k++) {
            double above = AT(values, row - 1, k);
            AT(values, row - 1, k) = AT(values, row, k);
            AT(values, row, k) = above;
        }
        signals->row_names[row] = signals->row_names[row - 1];
    }
    signals->shape[0]--;
    signals->row_names++;
    signals->values += values.columns;
    return values.data;
}

/* Takes out a first row that counts the samples, and the row of times, which it gives; or NULL.
 * Where the rows are channels, their heading is times, under a word for the names or under none. */
static const double *take_times(double *seconds, pial_array *signals)
{
    if (!signals->row_names || signals->shape[0] < 2)
        return NULL;
    delimited names = {.heading = {.cells = signals->row_names, .count = 1}};
    if (delimited_column(&names, "sample|samples|index") == 0)
        take_row(signals, 0);
    names.heading.cells = signals->row_names;
    bool first = !*signals->row_names[0] || delimited_column(&names, time_names) == 0 ||
                 delimited_column(&names, "channel|channels|name|label") == 0;
    names.heading.count = signals->shape[0];
    size_t row = first ? 0 : delimited_column(&names, "time|times|timestamp|seconds");
    if (row == NO_INDEX || signals->shape[0] < 2)
        return NULL;
    *seconds = delimited_unit(&names, row);
    return take_row(signals, row);
}

/* Under a heading, the columns are channels, unless the rows have names that are not times. */
static pial_status put_channels_in_rows(pial_array *signals, const delimited *table)
{
    if (!signals->column_names || (signals->row_names && delimited_column(table, time_names) != 0))
        return PIAL_OK;
    matrix turned;
    TRY(matrix_new(&turned, MEMORY(signals), signals->shape[1], signals->shape[0]));
    matrix_transpose(turned, array_matrix(signals));
    pool_free(MEMORY(signals), signals->values);
    signals->values = turned.data;
    signals->shape[0] = turned.rows;
    signals->shape[1] = turned.columns;
    signals->row_names = signals->column_names;
    return PIAL_OK;
}

static pial_status read_recording(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_array *signals = NULL;
    delimited table;
    signal_facts facts = {.rate = NAN, .start = NAN};
    double seconds;
    TRY(delimited_load(&table, scratch, file->path, options));
    TRY(array_of_text(&signals, &table, file->path));
    TRY(put_channels_in_rows(signals, &table));
    const double *times = take_times(&seconds, signals);
    if (times)
        TRY(facts_from_times(&facts, times, signals->shape[1], seconds, file->path, options));
    return recording_with_facts((pial_recording **)out, signals, facts, options);
}

static bool holds_numbers(const delimited *table, const probe *file)
{
    if (!table->row_count) /* The heading may be longer than the probe. */
        return table->columns > 100 && file->size > file->start_size;
    const text_row *row = &table->rows[table->row_count / 2];
    size_t numbers = 0;
    double value;
    for (size_t c = 0; c < row->count; c++)
        numbers +=
            cell_number(&value, table, row->cells[c]) || cell_resembles_number(row->cells[c]);
    return numbers && numbers + 2 >= row->count && 2 * numbers >= row->count;
}

static sniff_score sniff_matrix(const probe *file)
{
    SCRATCH(scratch);
    delimited table;
    if (!delimited_of_probe(&table, scratch, file) || !holds_numbers(&table, file))
        return SNIFF_NO;
    return !table.heading.count && is_sparse(&table) ? SNIFF_LIKELY : SNIFF_FALLBACK;
}

static sniff_score sniff_recording(const probe *file)
{
    SCRATCH(scratch);
    delimited table;
    if (!delimited_of_probe(&table, scratch, file) || !holds_numbers(&table, file))
        return SNIFF_NO;
    if (!table.heading.count || table.heading_is_comment)
        return SNIFF_FALLBACK;
    bool has_positions =
        delimited_column(&table, "x") != NO_INDEX && delimited_column(&table, "z") != NO_INDEX;
    return has_positions && delimited_column(&table, time_names) != 0 ? SNIFF_NO : SNIFF_POSSIBLE;
}

/* With enough digits to be read back exactly. */
static void print_column(FILE *stream, matrix values, size_t column, char separator)
{
    for (size_t i = 0; i < values.rows; i++) {
        double value = AT(values, i, column);
        fprintf(stream, "%.17g%c", isnan(value) ? NAN : value,
                i + 1 < values.rows ? separator : '\n');
    }
}

static pial_status write_matrix(const void *item, const char *path, output_files *files,
                                const pial_options *options)
{
    (void)options;
    matrix values = array_matrix(item);
    FILE *stream;
    if (((const pial_array *)item)->dimensions == 3)
        return REFUSE("text holds one matrix, and this is a stack of them.\nWrite .npy or .mat.");
    TRY(output_open(&stream, files, path));
    for (size_t row = 0; row < values.rows; row++)
        print_column(stream, matrix_view(row_of(values, row), values.columns, 1), 0,
                     separator_of(path));
    return PIAL_OK;
}

static pial_status write_recording(const void *item, const char *path, output_files *files,
                                   const pial_options *options)
{
    SCRATCH(scratch);
    const pial_recording *recording = item;
    const pial_sensors *sensors = recording->sensors;
    char separator = separator_of(path);
    span segments;
    matrix buffer;
    FILE *stream;
    TRY(recording_bare_segments(&segments, recording, path, options));
    if (segments.count != 1)
        return REFUSE("text holds one stretch, and this recording has %zu epochs.\nWrite .npy, "
                      ".mat, .h5 or -epo.fif.",
                      segments.count);
    TRY(matrix_new(&buffer, scratch, sensors->count, recording_tile(recording)));
    TRY(output_open(&stream, files, path));
    fputs("time_s", stream);
    for (size_t i = 0; i < sensors->count; i++) {
        fputc(separator, stream);
        print_text_cell(stream, sensors->channels[i].name, separator);
    }
    fputc('\n', stream);
    for (size_t first = 0; first < recording->samples; first += buffer.columns) {
        matrix tile = matrix_columns(buffer, 0, MIN(buffer.columns, recording->samples - first));
        TRY(recording_read(tile, recording, segments.first, first));
        for (size_t k = 0; k < tile.columns; k++) {
            fprintf(stream, "%.9f%c", recording_time(recording, first + k), separator);
            print_column(stream, tile, k, separator);
        }
        TRY(say_progress(options, "writing", first + tile.columns, recording->samples));
    }
    return PIAL_OK;
}

/* Where no noun is asked for, a bare table of numbers is a matrix. */
const format format_text_unasked = {
    .name = "text matrix", .noun = NOUN_ANY, .sniff = sniff_matrix, .read = read_matrix};
const format format_text_matrix = {.name = "text matrix",
                                   .noun = NOUN_ARRAY,
                                   .extensions = ".txt .csv .tsv",
                                   .sniff = sniff_matrix,
                                   .read = read_matrix,
                                   .write = write_matrix};
const format format_text_recording = {.name = "text recording",
                                      .noun = NOUN_RECORDING,
                                      .extensions = ".csv .tsv .txt",
                                      .sniff = sniff_recording,
                                      .read = read_recording,
                                      .write = write_recording};
