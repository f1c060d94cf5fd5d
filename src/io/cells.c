/* Reads the cells of a table that delimited.c has split. */
#include "io/channels.h"
#include "io/rows.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool cell_is_missing(const char *cell)
{
    static const char *const spellings[] = {"",     "n/a",  "na", "nan", "-nan", "#n/a", "n.a.",
                                            "null", "none", "-",  "--",  "?",    "<na>"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (same_text(cell, spellings[i]))
            return true;
    return false;
}

bool cell_resembles_number(const char *cell)
{
    return strpbrk(cell, "0123456789") && !cell[strspn(cell, "0123456789+-.,'() ")];
}

bool cell_resembles_fraction(const char *cell)
{
    const char *mark = strpbrk(cell, ".,");
    return mark && !strchr(mark + 1, *mark) && cell_resembles_number(cell);
}

bool cell_number(double *out, const delimited *table, const char *cell)
{
    if (word_number(out, cell, table->mark))
        return true;
    *out = NAN;
    return cell_is_missing(cell);
}

pial_status row_number(double *out, const delimited *table, const text_row *row, size_t column)
{
    if (column >= row->count)
        return REFUSE("line %zu ends after %zu value%s, where %zu are needed.\nThe file may be cut "
                      "off. Write n/a for a missing value.",
                      row->line, row->count, plural(row->count), column + 1);
    const char *cell = row->cells[column];
    if (cell_number(out, table, cell))
        return PIAL_OK;
    if (word_number(out, cell, DECIMAL_EITHER))
        return REFUSE("line %zu, column %zu: \"%.40s\" has another decimal mark than the other "
                      "numbers.\nUse one mark throughout, and no thousands separators.",
                      row->line, column + 1, cell);
    return REFUSE("line %zu, column %zu: \"%.40s\" is not a number.\nCorrect it, or write n/a for "
                  "a missing value.",
                  row->line, column + 1, cell);
}

pial_status row_check_width(const delimited *table, const text_row *row, size_t width)
{
    if (row_width(row) <= width)
        return PIAL_OK;
    return REFUSE(
        "line %zu has %zu values under %zu headings%s", row->line, row_width(row), width,
        table->separator == ','
            ? ", so its commas may be decimal ones.\nSave it with semicolons or tabs between the "
              "columns."
            : ".\nGive each column a heading, and put quotes around a text of several words.");
}

pial_status delimited_check_commas(const delimited *table)
{
    size_t width = row_width(&table->heading);
    bool too_narrow = table->separator == ',' && width && !table->heading_is_comment &&
                      width + 1 < table->columns;
    return too_narrow ? row_check_width(table, table->rows, width) : PIAL_OK;
}

/* The unit that ends a heading, and in `*length` how much of the heading is left without it. */
static double unit_of_heading(size_t *length, const char *heading)
{
    static const struct {
        const char *name;
        double size;
    } units[] = {{"m", 1},
                 {"cm", 1e-2},
                 {"mm", 1e-3},
                 {"s", 1},
                 {"sec", 1},
                 {"seconds", 1},
                 {"min", 60},
                 {"ms", 1e-3},
                 {"msec", 1e-3},
                 {"milliseconds", 1e-3},
                 {"us", 1e-6},
                 {"µs", 1e-6},
                 {"μs", 1e-6},
                 {"V", 1},
                 {"mV", 1e-3},
                 {"uV", 1e-6},
                 {"µV", 1e-6},
                 {"μV", 1e-6},
                 {"Am", 1},
                 {"nAm", 1e-9},
                 {"mm2", 1e-6},
                 {"mm²", 1e-6},
                 {"mm^2", 1e-6},
                 {"%", 1e-2},
                 {"meters", 1},
                 {"metres", 1},
                 {"millimeters", 1e-3},
                 {"millimetres", 1e-3},
                 {"centimeters", 1e-2},
                 {"centimetres", 1e-2}};
    size_t end = strlen(heading);
    *length = end;
    while (end && strchr(")] ", heading[end - 1]))
        end--;
    size_t start = end;
    while (start && !strchr("([/_ .,-", heading[start - 1]))
        start--;
    for (size_t i = 0; start && i < COUNT_OF(units); i++)
        if (strlen(units[i].name) == end - start && starts_with(heading + start, units[i].name)) {
            *length = start;
            return units[i].size;
        }
    return 0;
}

/* Copies a short cell after a blank, without its brackets. */
static const char *unbracketed(char out[32], const char *cell)
{
    cell += strspn(cell, "([");
    snprintf(out, 32, " %.*s", (int)MIN(strcspn(cell, ")]"), 30U), cell);
    return out + 1;
}

bool cell_is_unit(const char *cell)
{
    char bare[32];
    size_t length;
    return signal_unit_named(unbracketed(bare, cell)).unit != UNIT_NONE ||
           (unit_of_heading(&length, bare) && length == 1);
}

static const char *cell_under_heading(const delimited *table, size_t column)
{
    return table->units.count == table->heading.count ? row_cell(&table->units, column) : "";
}

double delimited_unit(const delimited *table, size_t column)
{
    size_t length;
    char below[32];
    double unit = unit_of_heading(&length, row_cell(&table->heading, column));
    unbracketed(below, cell_under_heading(table, column));
    return unit ? unit : unit_of_heading(&length, below);
}

/* `name` is in lower case, and ends at a bar or a NUL. */
static bool heading_is(const char *heading, size_t length, const char *name)
{
    for (size_t i = 0; i < length && heading[i] != '(' && heading[i] != '['; i++) {
        int letter = heading[i] >= 'A' && heading[i] <= 'Z' ? heading[i] | 0x20 : heading[i];
        if (!strchr(" _-./:#,", letter) && (*name == '|' || letter != *name++))
            return false;
    }
    return !*name || *name == '|';
}

size_t delimited_column(const delimited *table, const char *names)
{
    for (; *names; names += strspn(names, "|")) {
        for (size_t c = 0; c < table->heading.count; c++) {
            const char *heading = table->heading.cells[c];
            size_t length;
            unit_of_heading(&length, heading);
            if (heading_is(heading, length, names) || heading_is(heading, strlen(heading), names))
                return c;
        }
        names += strcspn(names, "|");
    }
    return NO_INDEX;
}

static bool is_text(const delimited *table, const char *cell)
{
    double value;
    return !cell_number(&value, table, cell);
}

/* Channels are often named 1, 2, 3, ..., and pandas heads its columns 0, 1, 2, ... */
static bool first_row_counts(const delimited *table)
{
    if (table->row_count < 2 || table->columns < 3)
        return false;
    const text_row *row = &table->rows[0];
    double first, value;
    size_t start = !word_number(&first, row->cells[0], table->mark);
    if (!word_number(&first, row_cell(row, start), table->mark) || (first != 0 && first != 1))
        return false;
    bool fractions_below = false;
    for (size_t c = start; c < table->columns; c++) {
        if (strpbrk(row_cell(row, c), ".,") ||
            !word_number(&value, row_cell(row, c), table->mark) ||
            value != first + (double)(c - start))
            return false;
        fractions_below |= strpbrk(row_cell(row + 1, c), ".,") != NULL;
    }
    if (start)
        return !*row->cells[0] || !is_text(table, row[1].cells[0]);
    return fractions_below && (first == 0 || table->columns >= 8);
}

static pial_status parse_rows(matrix out, const delimited *table, size_t first_column)
{
    size_t faulty = NO_INDEX;
#pragma omp parallel for reduction(min : faulty) if (out.rows * out.columns > 100000)
    for (size_t r = 0; r < out.rows; r++) {
        const text_row *row = &table->rows[r];
        bool fine = row->count >= table->columns;
        for (size_t c = 0; fine && c < out.columns; c++)
            fine = cell_number(&AT(out, r, c), table, row->cells[first_column + c]);
        if (!fine)
            faulty = MIN(faulty, r);
    }
    for (size_t c = 0; faulty != NO_INDEX && c < out.columns; c++)
        TRY(row_number(&AT(out, faulty, c), table, &table->rows[faulty], first_column + c));
    return PIAL_OK;
}

static pial_status check_even(const delimited *table)
{
    for (size_t r = 0; r < table->row_count; r++) {
        const text_row *row = &table->rows[r];
        if (row->count >= table->columns)
            continue;
        const text_row *wide =
            table->heading.count >= table->columns ? &table->heading : table->rows;
        while (wide->count < table->columns)
            wide++;
        return REFUSE("line %zu has %zu value%s, where line %zu has %zu.\nThe file may be cut off. "
                      "Give every row as many values, with n/a for a missing one.",
                      row->line, row->count, plural(row->count), wide->line, table->columns);
    }
    return PIAL_OK;
}

/* R numbers the rows from 1, in a column without a heading. */
static bool numbers_its_rows(const delimited *table)
{
    double value;
    for (size_t r = 0; r < table->row_count; r++)
        if (!word_number(&value, table->rows[r].cells[0], table->mark) || value != (double)r + 1)
            return false;
    return table->heading.count && table->heading.count + 1 == table->columns;
}

static pial_status name_with_unit(const char **out, pool *memory, const delimited *table,
                                  size_t column)
{
    char bare[32];
    const char *name = table->heading.cells[column], *below = cell_under_heading(table, column);
    return cell_is_unit(below) && !ends_with(name, ")")
               ? pool_print(out, memory, "%s (%s)", name, unbracketed(bare, below))
               : pool_print(out, memory, "%s", name);
}

pial_status delimited_numbers(number_table *out, pool *memory, const delimited *table)
{
    delimited body = *table;
    if (body.heading_is_comment && body.separator == ' ')
        body.heading.count = 0; /* any remark may have as many words as there are columns */
    if (!body.heading.count && first_row_counts(&body)) {
        body.heading = *body.rows++;
        body.row_count--;
    }
    if (!body.row_count)
        return REFUSE("there are no rows of numbers in it.");
    TRY(check_even(&body));
    TRY(delimited_check_commas(&body));
    size_t texts = 0;
    for (size_t r = 0; r < body.row_count; r++)
        texts += is_text(&body, body.rows[r].cells[0]);
    bool indexed =
        body.heading.count >= body.columns ? !*body.heading.cells[0] : numbers_its_rows(&body);
    size_t first = body.columns > 1 && (indexed || 2 * texts > body.row_count);
    *out = (number_table){0};
    TRY(matrix_new(&out->values, memory, body.row_count, body.columns - first));
    TRY(parse_rows(out->values, &body, first));
    if (first && texts) {
        ALLOCATE(memory, out->row_names, body.row_count);
        for (size_t r = 0; r < body.row_count; r++)
            TRY(pool_print(&out->row_names[r], memory, "%s", body.rows[r].cells[0]));
    }
    if (body.heading.count >= out->values.columns) {
        size_t skipped = body.heading.count >= body.columns ? first : 0;
        ALLOCATE(memory, out->column_names, out->values.columns);
        for (size_t c = 0; c < out->values.columns; c++)
            TRY(name_with_unit(&out->column_names[c], memory, &body, skipped + c));
    }
    return PIAL_OK;
}
