/* Loads a table that delimited.c splits, and looks for signs that its numbers are not what they
 * seem. */
#include "io/delimited.h"

#include <string.h>

static size_t decimals_at_end(const text_row *row)
{
    const char *cell = row->cells[row->count - 1], *mark = strpbrk(cell, ".,");
    return mark ? strlen(mark + 1) : 0;
}

/* True if the rows end in numbers with a fixed count of decimals, but for the last. */
static bool ends_within_number(const delimited *table)
{
    enum { LEAST_ROWS = 8 };
    if (table->row_count < LEAST_ROWS)
        return false;
    const text_row *last = &table->rows[table->row_count - 1];
    size_t decimals = decimals_at_end(last - 1);
    bool padded = false; /* a writer that drops trailing zeros has no fixed count */
    for (const text_row *row = table->rows; row < last; row++) {
        if (decimals_at_end(row) != decimals || row->count != last->count)
            return false;
        padded |= ends_with(row->cells[row->count - 1], "0");
    }
    double value;
    return (padded || decimals_at_end(last) + 2 <= decimals) && decimals_at_end(last) < decimals &&
           word_number(&value, last->cells[last->count - 1], table->mark);
}

/* True of "1,303" and "-12.500". */
static bool may_be_thousands(const char *cell)
{
    cell += *cell == '-';
    size_t whole = strspn(cell, "0123456789");
    return *cell != '0' && whole >= 1 && whole <= 3 && cell[whole] && strchr(".,", cell[whole]) &&
           strspn(cell + whole + 1, "0123456789") == 3 && !cell[whole + 4];
}

/* Whole numbers that a spreadsheet has grouped have a mark and three digits from 1000 up, and no
 * mark below. It gives such a cell of a column that has both forms and no other; or NULL. */
static const char *grouped_number(const delimited *table, size_t column)
{
    const char *grouped = NULL;
    bool plain = false;
    for (size_t r = 0; r < table->row_count && column < table->rows[r].count; r++) {
        const char *cell = table->rows[r].cells[column], *digits = cell + (*cell == '-');
        size_t length = strspn(digits, "0123456789");
        if (may_be_thousands(cell))
            grouped = cell;
        else if (digits[length] || length > 3)
            return NULL;
        else
            plain |= length > 1;
    }
    return plain ? grouped : NULL;
}

static void warn_of_thousands(const delimited *table, const char *path, const pial_options *options)
{
    enum { MOST_COLUMNS = 64 }; /* a spreadsheet formats them alike */
    for (size_t c = 0; c < MIN(table->columns, (size_t)MOST_COLUMNS); c++) {
        const char *cell = grouped_number(table, c);
        if (!cell)
            continue;
        say_warning(options,
                    "%s: the mark in \"%s\" is taken as a decimal one. If it separates thousands, "
                    "save the file without such marks.",
                    path, cell);
        return;
    }
}

pial_status delimited_load(delimited *out, pool *memory, const char *path,
                           const pial_options *options)
{
    char *text;
    TRY(text_load(&text, memory, path, options));
    bool unended = *text && !ends_with(text, "\n");
    TRY(delimited_split(out, memory, text));
    if (unended && ends_within_number(out))
        return REFUSE("%s: the file seems cut off within the last number of line %zu.\nCopy it "
                      "again or, if it is whole, end it with a line break.",
                      path, out->rows[out->row_count - 1].line);
    warn_of_thousands(out, path, options);
    return PIAL_OK;
}

bool delimited_of_probe(delimited *out, pool *memory, const probe *file)
{
    char *text = text_of_probe(memory, file);
    return text && delimited_split(out, memory, text) == PIAL_OK && out->columns;
}
