/* Cutting a text into rows and cells and finding what separates them: the first step of
 * delimited.h. */
#pragma once

#include "io/delimited.h"

/* Fills the table's rows, in place. Its heading is, for now, the last comment above them. */
pial_status split_rows(delimited *table, pool *memory, char *text, char separator);

/* Tabs, semicolons, commas, bars or else blanks (' '): the first that splits the rows well. */
pial_status find_separator(char *out, const char *text);

bool is_comment(const char *line);

/* An apostrophe goes before a cell that starts with one of these, so that it stays text to a
 * spreadsheet and to pial. */
#define GUARDED_STARTS "=+-@#'"

/* Titles stand at the top, so a table is judged by the later half of its first rows. */
enum { SAMPLE_LINES = 60 };

static inline size_t last_typical(const delimited *table)
{
    return MIN(table->row_count, (size_t)SAMPLE_LINES);
}

static inline size_t first_typical(const delimited *table)
{
    return last_typical(table) / 2;
}

/* Without the empty cells at its end. */
static inline size_t row_width(const text_row *row)
{
    size_t width = row->count;
    while (width && !*row->cells[width - 1])
        width--;
    return width;
}
