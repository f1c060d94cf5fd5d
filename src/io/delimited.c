/* Finds a table's heading. rows.c cuts it up, and cells.c reads its cells. */
#include "io/delimited.h"

#include "io/rows.h"

#include <string.h>

static size_t filled_cells(const text_row *row)
{
    size_t filled = 0;
    for (size_t c = 0; c < row->count; c++)
        filled += *row->cells[c] != 0;
    return filled;
}

/* Runs of tabs that only line columns up make rows of unequal length but equal content. */
static void drop_aligning_tabs(delimited *table)
{
    bool ragged = false;
    size_t typical = first_typical(table);
    for (size_t r = typical; r < table->row_count; r++) {
        if (filled_cells(&table->rows[r]) != filled_cells(&table->rows[typical]))
            return;
        ragged |= table->rows[r].count != table->rows[typical].count;
    }
    for (text_row *row = table->rows; ragged && row < table->rows + table->row_count; row++) {
        size_t kept = 0;
        for (size_t c = 0; c < row->count; c++)
            if (*row->cells[c])
                row->cells[kept++] = row->cells[c];
        row->count = kept;
    }
}

/* A sheet may start in its second column. */
static void drop_empty_margin(delimited *table)
{
    size_t margin = table->row_count ? SIZE_MAX : 0;
    for (size_t r = 0; margin && r < table->row_count; r++) {
        size_t empty = 0;
        while (!*table->rows[r].cells[empty])
            empty++;
        margin = MIN(margin, empty);
    }
    for (size_t r = 0; margin && r < table->row_count; r++) {
        table->rows[r].cells += margin;
        table->rows[r].count -= margin;
    }
}

/* What the typical rows look like. */
typedef struct {
    size_t width, numeric_count;
    bool *numeric;        /* of each column */
    bool typical_is_data; /* the last of them is */
} row_pattern;

static pial_status find_pattern(row_pattern *out, pool *memory, delimited *table)
{
    size_t points = 0, commas = 0;
    *out = (row_pattern){0};
    for (size_t r = first_typical(table); r < last_typical(table); r++)
        out->width = MAX(out->width, row_width(&table->rows[r]));
    ALLOCATE(memory, out->numeric, out->width);
    for (size_t c = 0; c < out->width; c++) {
        size_t numbers = 0, texts = 0;
        for (size_t r = first_typical(table); r < last_typical(table); r++) {
            const char *cell = row_cell(&table->rows[r], c);
            double value;
            bool number = word_number(&value, cell, DECIMAL_EITHER);
            numbers += number;
            texts += !number && !cell_is_missing(cell);
            points += number && strchr(cell, '.');
            commas += number && strchr(cell, ',');
        }
        out->numeric[c] = numbers && numbers >= texts;
        out->numeric_count += out->numeric[c];
    }
    table->mark = commas > points ? DECIMAL_COMMA : points ? DECIMAL_POINT : DECIMAL_EITHER;
    return PIAL_OK;
}

/* A title, a heading or a row of units, as opposed to data with a fault in it. */
static bool stands_above(const text_row *row, const row_pattern *pattern)
{
    size_t texts = 0, numbers = 0;
    double value;
    if (!pattern->numeric_count)
        return filled_cells(row) < MIN(pattern->width, 2U);
    for (size_t c = 0; c < MIN(row->count, pattern->width); c++) {
        bool number = word_number(&value, row->cells[c], DECIMAL_EITHER) ||
                      cell_resembles_fraction(row->cells[c]);
        numbers += pattern->numeric[c] && number;
        texts += pattern->numeric[c] && !number && !cell_is_missing(row->cells[c]);
    }
    bool opens_with_text =
        !word_number(&value, row->cells[0], DECIMAL_EITHER) && !cell_is_missing(row->cells[0]);
    bool is_short = 2 * filled_cells(row) <= pattern->width && 2 * numbers < pattern->numeric_count;
    return texts > numbers || (opens_with_text && is_short) ||
           (row->count == 1 && pattern->width > 2);
}

/* True of a row of data that has text for its numbers: some still look like numbers, or it has a
 * text that the rows below have too. */
static bool resembles_data(const text_row *row, const delimited *table, const row_pattern *pattern)
{
    const text_row *typical = &table->rows[last_typical(table) - 1];
    bool comparable = table->separator != ' ' && pattern->typical_is_data;
    if (2 * filled_cells(row) <= pattern->width)
        return false;
    for (size_t c = 0; c < MIN(row->count, pattern->width); c++) {
        const char *cell = row->cells[c];
        if (pattern->numeric[c]
                ? cell_resembles_number(cell)
                : comparable && !cell_is_missing(cell) && strcmp(cell, row_cell(typical, c)) == 0)
            return true;
    }
    return false;
}

static bool holds_units(const text_row *row)
{
    for (size_t c = 0; c < row->count; c++)
        if (!cell_is_missing(row->cells[c]) && !cell_is_unit(row->cells[c]))
            return false;
    return true;
}

enum { NO_HEADING, POOR_HEADING, FAIR_HEADING, GOOD_HEADING };

/* A row of units repeats itself, and a title is seldom exactly as wide as the table. */
static int heading_merit(const text_row *row, const delimited *table, const row_pattern *pattern)
{
    size_t width = row_width(row);
    if (table->separator == ',' && width < pattern->width && filled_cells(row) > 2)
        return POOR_HEADING; /* so that decimal commas between commas are noticed */
    if (filled_cells(row) < MAX(MIN(pattern->numeric_count, pattern->width - 1), 1U) ||
        (filled_cells(row) == 1 && pattern->width > 2))
        return NO_HEADING;
    if (holds_units(row) ||
        (width > 1 && strcmp(row->cells[width - 1], row->cells[width - 2]) == 0))
        return POOR_HEADING;
    return width < pattern->width || resembles_data(row, table, pattern) ? FAIR_HEADING
                                                                         : GOOD_HEADING;
}

static void take_comment_as_heading(delimited *table, size_t width)
{
    text_row *heading = &table->heading;
    /* Names with blanks in them make the rows wider than their heading. */
    bool names_first =
        table->separator == ' ' && heading->count > 4 && delimited_column(table, "name|label") == 1;
    if (heading->count) {
        heading->cells[0] += strspn(heading->cells[0], "#%/ ");
        if (!*heading->cells[0] && (row_width(heading) > width || names_first)) {
            heading->cells++;
            heading->count--;
        }
    }
    table->heading_is_comment =
        width && (row_width(heading) == width || (names_first && heading->count < width));
    if (!table->heading_is_comment)
        heading->count = 0;
}

/* Blanks split a heading such as "Channel name" or "X mm". Its words lie in order in one text. */
static void join_heading_words(text_row *heading)
{
    static const char *const second_words[] = {"name", "label", "mm", "cm", "m"};
    size_t kept = 1;
    for (size_t c = 1; c < heading->count; c++) {
        bool joins = false;
        for (size_t k = 0; k < COUNT_OF(second_words); k++)
            joins |= same_text(heading->cells[c], second_words[k]);
        if (!joins) {
            heading->cells[kept++] = heading->cells[c];
            continue;
        }
        char *end = strchr(heading->cells[c - 1], 0);
        memset(end, ' ', (size_t)(heading->cells[c] - end));
    }
    heading->count = kept;
}

/* A remark may stand under the table, after an empty line. */
static void drop_remark(delimited *table, const row_pattern *pattern)
{
    if (table->row_count < 3 || !pattern->numeric_count)
        return;
    const text_row *last = &table->rows[table->row_count - 1];
    bool apart = last->line > last[-1].line + 1 && last[-1].line == last[-2].line + 1;
    double value;
    if (apart && !cell_number(&value, table, last->cells[0]) && stands_above(last, pattern))
        table->row_count--;
}

static bool is_rule(const text_row *row)
{
    for (size_t c = 0; c < row->count; c++)
        if (row->cells[c][strspn(row->cells[c], "-")])
            return false;
    return true;
}

/* Of the rows from `first` up to `end` that follow a heading: the first that is data after all. */
static size_t first_under_heading(const delimited *table, const row_pattern *pattern, size_t first,
                                  size_t end)
{
    for (size_t r = first; r < end; r++)
        if (resembles_data(&table->rows[r], table, pattern))
            return r;
    if (end == first && end < table->row_count && is_rule(&table->rows[end]))
        return end + 1;
    /* A name alone is a row whose numbers are missing. */
    while (end > first && filled_cells(&table->rows[end - 1]) == 1)
        end--;
    return end;
}

static pial_status find_heading(delimited *table)
{
    SCRATCH(scratch);
    row_pattern pattern;
    TRY(find_pattern(&pattern, scratch, table));
    pattern.typical_is_data =
        table->row_count && !stands_above(&table->rows[last_typical(table) - 1], &pattern);
    size_t first = 0, heading = NO_INDEX;
    for (int best = POOR_HEADING;
         first < table->row_count && stands_above(&table->rows[first], &pattern); first++) {
        int merit = heading_merit(&table->rows[first], table, &pattern);
        if (merit >= best) {
            best = merit;
            heading = first;
        }
    }
    if (!pattern.numeric_count && first < table->row_count)
        heading = first++;
    if (heading == NO_INDEX) {
        take_comment_as_heading(table, pattern.width);
    } else {
        table->heading = table->rows[heading];
        first = first_under_heading(table, &pattern, heading + 1, first);
        if (first > heading + 1 && filled_cells(&table->rows[heading + 1]) > 1)
            table->units = table->rows[heading + 1];
    }
    table->rows += first;
    table->row_count -= first;
    if (table->separator == ' ' && table->row_count && table->heading.count > table->rows[0].count)
        join_heading_words(&table->heading);
    drop_remark(table, &pattern);
    return PIAL_OK;
}

pial_status delimited_split(delimited *out, pool *memory, char *text)
{
    char separator;
    TRY(find_separator(&separator, text));
    TRY(split_rows(out, memory, text, separator));
    if (separator == '\t')
        drop_aligning_tabs(out);
    drop_empty_margin(out);
    TRY(find_heading(out));
    out->columns = row_width(&out->heading);
    for (size_t r = 0; r < out->row_count; r++)
        out->columns = MAX(out->columns, row_width(&out->rows[r]));
    return PIAL_OK;
}
