/* The one place that splits tables of text. It finds the separator (tabs, semicolons, commas, bars
 * or blanks), the decimal mark and the heading, and passes over titles, comments (#, % or //) and
 * empty rows. Cells may be quoted. */
#pragma once

#include "io/text.h"
#include "linalg/matrix.h"

typedef struct {
    const char **cells; /* without quotes and surrounding blanks */
    size_t count;
    size_t line; /* in the file, from 1 */
} text_row;

typedef struct {
    text_row heading;        /* its count is 0 if there is none */
    bool heading_is_comment; /* it is the last comment above the rows, and as wide as they are */
    text_row units;          /* a row of text under the heading, or empty */
    text_row *rows;          /* they may differ in length */
    size_t row_count;
    size_t columns; /* of the widest row or heading, without empty cells at the end */
    char separator; /* ' ' stands for any run of blanks */
    decimal_mark mark;
} delimited;

pial_status delimited_load(delimited *out, pool *memory, const char *path,
                           const pial_options *options);

/* The same of a decoded text, in place. */
pial_status delimited_split(delimited *out, pool *memory, char *text);

/* For sniffers: the first rows. False if the file is not text, or has neither row nor heading. */
bool delimited_of_probe(delimited *out, pool *memory, const probe *file);

/* "" beyond the row's end, and so for the column NO_INDEX. */
static inline const char *row_cell(const text_row *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

/* "", "n/a", "NA", "NaN", "-", "null" and the like. */
bool cell_is_missing(const char *cell);

/* Digits and no letter: a number, perhaps spelt as pial does not read it, such as "(1.5)". */
bool cell_resembles_number(const char *cell);

/* The same with one decimal mark, which no name or date has. */
bool cell_resembles_fraction(const char *cell);

/* "mm", "(µV)", "[s]" and the like. */
bool cell_is_unit(const char *cell);

/* True if the cell is a number or missing, which gives NAN. */
bool cell_number(double *out, const delimited *table, const char *cell);

/* The same, but it refuses anything else, and a row that ends too soon, naming the line. */
pial_status row_number(double *out, const delimited *table, const text_row *row, size_t column);

/* Refuses a row with more cells than the `width` of its heading. */
pial_status row_check_width(const delimited *table, const text_row *row, size_t width);

/* Refuses rows that have decimal commas between commas, as a far narrower heading shows. */
pial_status delimited_check_commas(const delimited *table);

/* The column with the first of `names` ("name|label") that the heading has, or NO_INDEX. Case,
 * punctuation and a unit do not count: "x" finds "X (mm)", "x/mm" and "x_mm". */
size_t delimited_column(const delimited *table, const char *names);

/* What one of the unit in or under a column's heading is in SI (0.001 for "mm" or "ms"); 0 without
 * one. */
double delimited_unit(const delimited *table, size_t column);

typedef struct {
    matrix values;             /* NAN where one is missing */
    const char **column_names; /* from the heading, each with any unit under it; or NULL */
    const char **row_names;    /* from a first column of text, or NULL */
} number_table;

/* A table of numbers throughout; rows of another length are refused. `out` and its names live in
 * `memory`, so the table's own pool may go. */
pial_status delimited_numbers(number_table *out, pool *memory, const delimited *table);
