#include "io/results/table_text.h"

#include "base/shortage.h"
#include "base/summary.h"
#include "io/rows.h"

#include <math.h>
#include <string.h>

char separator_of(const char *path)
{
    return ends_with(path, ".csv") ? ',' : '\t';
}

void print_text_cell(FILE *stream, const char *text, char separator)
{
    while (*text && (unsigned char)*text <= ' ')
        text++;
    bool quoted = strchr(text, separator) || strpbrk(text, "\";") || is_comment(text);
    bool guarded =
        *text && strchr(GUARDED_STARTS, *text) && (*text != '#' || (unsigned char)text[1] <= ' ');
    if (quoted)
        fputc('"', stream);
    if (guarded)
        fputc('\'', stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc((unsigned char)*text < ' ' ? ' ' : *text, stream);
    }
    if (quoted)
        fputc('"', stream);
}

static void print_rows(FILE *stream, const pial_table *table, char separator)
{
    for (size_t c = 0; c < table->column_count; c++) {
        print_text_cell(stream, table->columns[c].name, separator);
        fputc(c + 1 < table->column_count ? separator : '\n', stream);
    }
    for (size_t r = 0; r < table->rows; r++)
        for (size_t c = 0; c < table->column_count; c++) {
            const table_column *column = &table->columns[c];
            if (column->numbers ? isnan(column->numbers[r]) : !column->texts[r])
                fputs("n/a", stream);
            else if (column->numbers)
                fprintf(stream, "%.12g", column->numbers[r]);
            else
                print_text_cell(stream, column->texts[r], separator);
            fputc(c + 1 < table->column_count ? separator : '\n', stream);
        }
}

/* A list with an object for each row. */
static pial_status print_json(FILE *stream, const pial_table *table)
{
    fputc('[', stream);
    for (size_t r = 0; r < table->rows; r++) {
        SCRATCH(scratch);
        json_t *row;
        TRY(summary_new(&row, scratch));
        for (size_t c = 0; c < table->column_count; c++) {
            const table_column *column = &table->columns[c];
            double value = column->numbers ? column->numbers[r] : NAN;
            if (!column->numbers && column->texts[r])
                summary_text(row, column->name, column->texts[r]);
            else if (value >= 0 && value < 1e15 && value == floor(value))
                summary_count(row, column->name, (size_t)value);
            else
                summary_number(row, column->name, value);
        }
        fputs(r ? ",\n" : "\n", stream);
        /* A fault of the stream is named when it is closed. */
        if (json_dumpf(row, stream, JSON_REAL_PRECISION(12)) != 0 && !ferror(stream))
            return shortage(0);
    }
    fputs("\n]\n", stream);
    return PIAL_OK;
}

pial_status table_write(const pial_table *table, const char *path, output_files *files)
{
    FILE *stream;
    TRY(output_open(&stream, files, path));
    if (ends_with(path, ".json"))
        return print_json(stream, table);
    print_rows(stream, table, separator_of(path));
    return PIAL_OK;
}
