#include "io/rows.h"

#include <string.h>

typedef struct {
    char *at;
    size_t line;
    char separator;
    const char **free_cells;
} splitter;

static bool is_padding(char c, char separator)
{
    return c == ' ' || c == '\f' || c == '\v' || (c == '\t' && separator != '\t');
}

static char *skip_padding(char *at, char separator)
{
    while (is_padding(*at, separator))
        at++;
    return at;
}

/* The quote that closes the cell opened at `open`; NULL if the quote is just a character. Only a
 * spreadsheet puts line breaks in a cell, and a quote alone is a ditto mark. */
static char *closing_quote(char *open, char separator)
{
    char *close = strchr(open + 1, '"');
    while (close && close[1] == '"')
        close = strchr(close + 2, '"');
    if (!close)
        return NULL;
    char first = *skip_padding(open + 1, separator), after = *skip_padding(close + 1, separator);
    if ((separator == ' ' || first == '\n' || first == separator) &&
        memchr(open, '\n', (size_t)(close - open)))
        return NULL;
    bool ends = !after || after == '\n' || after == separator;
    return ends || (separator == ' ' && is_padding(close[1], ' ')) ? close : NULL;
}

/* Moves the quoted text to `open`, and returns its end. */
static char *unquote(splitter *cut, char *open, const char *close)
{
    char *to = open;
    for (const char *from = open + 1; from < close; from += 1 + (*from == '"')) {
        cut->line += *from == '\n';
        *to++ = (char)(*from == '\n' ? ' ' : *from);
    }
    return to;
}

static char *plain_cell_end(char *at, char separator)
{
    if (separator != ' ') {
        while (*at && *at != '\n' && *at != separator)
            at++;
        return at;
    }
    while ((unsigned char)*at > ' ')
        at++;
    /* A unit belongs to the word before it: "X (mm)". */
    bool unit = at[0] == ' ' && (at[1] == '(' || at[1] == '[');
    return unit ? at + 1 + strcspn(at + 1, " \t\n") : at;
}

/* Takes one cell, and tells whether its row goes on. */
static bool take_cell(splitter *cut)
{
    char *start = skip_padding(cut->at, cut->separator);
    start += start[0] == '=' && start[1] == '"'; /* how spreadsheets keep leading zeros */
    char *close = *start == '"' ? closing_quote(start, cut->separator) : NULL;
    char *next = close ? close + 1 : plain_cell_end(start, cut->separator);
    char *end = close ? unquote(cut, start, close) : next;
    next = skip_padding(next, cut->separator);
    bool more = *next && *next != '\n';
    cut->at = next + (*next && !(more && cut->separator == ' '));
    while (end > start && is_padding(end[-1], ' '))
        end--;
    if (*start == '\'' && end - start > 1 && strchr(GUARDED_STARTS, start[1])) {
        start++;
    } else if (*start == '\'' && end - start > 2 && end[-1] == '\'') { /* as MATLAB shows text */
        start++;
        end--;
    }
    *end = 0;
    *cut->free_cells++ = skip_padding(start, ' ');
    return more;
}

/* Between blanks, a comment may follow a row's numbers. */
static bool at_remark(const splitter *cut)
{
    double value;
    return cut->separator == ' ' && (*cut->at == '#' || *cut->at == '%') && is_comment(cut->at) &&
           word_number(&value, cut->free_cells[-1], DECIMAL_EITHER) &&
           strpbrk(cut->free_cells[-1], ".,");
}

static text_row take_row(splitter *cut)
{
    text_row row = {.cells = cut->free_cells, .line = ++cut->line};
    while (take_cell(cut))
        if (at_remark(cut)) {
            cut->at += strcspn(cut->at, "\n");
            cut->at += *cut->at != 0;
            break;
        }
    row.count = (size_t)(cut->free_cells - row.cells);
    return row;
}

/* What a spreadsheet shows in place of a number, in any language: #N/A, #DIV/0!, #WERT!, #NAME?
 * and, where the column is too narrow, ####. */
static bool is_error_cell(const char *cell)
{
    size_t length = strcspn(cell, " \t\n,;|");
    bool hidden = length > 2 && strspn(cell, "#") == length && cell[length] &&
                  strchr("\t,;", cell[length]) && cell[length + 1] &&
                  strchr("0123456789-", cell[length + 1]);
    return hidden || starts_with(cell, "#N/A") || (length == 3 && starts_with(cell, "#NV")) ||
           (length > 3 && length < 24 && strchr("!?", cell[length - 1]) &&
            !(cell[2] >= 'a' && cell[2] <= 'z'));
}

bool is_comment(const char *line)
{
    line += strspn(line, " \t");
    line += starts_with(line, "\"# ");
    if (starts_with(line, "//")) /* unless it is a path: //server/share */
        return line[2] == '/' || line[2 + strcspn(line + 2, "/ \t\n")] != '/';
    return (*line == '#' && !is_error_cell(line)) || *line == '%' || starts_with(line, "sep=") ||
           starts_with(line, "```") || starts_with(line, "---") || starts_with(line, "===");
}

pial_status split_rows(delimited *table, pool *memory, char *text, char separator)
{
    size_t lines = 1, gaps = 0, size = strlen(text);
#pragma omp simd reduction(+ : lines, gaps)
    for (size_t i = 0; i < size; i++) {
        lines += text[i] == '\n';
        gaps += (text[i] == separator) | ((unsigned char)text[i] <= ' ');
    }
    splitter cut = {.at = text, .separator = separator};
    *table = (delimited){.separator = separator};
    ALLOCATE(memory, cut.free_cells, gaps + 1);
    ALLOCATE(memory, table->rows, lines);
    while (*cut.at) {
        bool comment = is_comment(cut.at);
        text_row row = take_row(&cut);
        if (comment && !table->row_count)
            table->heading = row;
        else if (!comment && row_width(&row))
            table->rows[table->row_count++] = row;
    }
    return PIAL_OK;
}

/* True of "82 46", "5;2" and "Fp1 1.5": what the wrong separator leaves in one cell. */
static bool holds_several(const char *cell)
{
    const char *last = cell + strlen(cell);
    while (last > cell && !strchr(" \t;", last[-1]))
        last--;
    double value;
    return last > cell && word_number(&value, last, DECIMAL_EITHER) &&
           (strpbrk(last, ".,") || !cell[strspn(cell, "0123456789+-.,eE \t;")]);
}

static bool splits_well(const delimited *table)
{
    size_t good = 0;
    for (size_t r = first_typical(table); r < last_typical(table); r++) {
        const text_row *row = &table->rows[r];
        size_t several = 0, numbers = 0;
        for (size_t c = 0; c < row->count; c++) {
            double value;
            several += holds_several(row->cells[c]);
            numbers += word_number(&value, row->cells[c], DECIMAL_EITHER);
        }
        /* One such cell among many numbers is a remark, such as "version 1.2". */
        good += row->count > 1 && (!several || (several == 1 && numbers >= 3));
    }
    return 2 * good > last_typical(table) - first_typical(table);
}

/* True if a row of texts stands above rows that all have as many cells. Under a single word, those
 * may then hold anything, such as "contrast 0.5". */
static bool has_plain_heading(const delimited *table)
{
    size_t typical = first_typical(table), count = typical ? table->rows[typical].count : 0;
    for (size_t r = typical; r < last_typical(table); r++)
        if (table->rows[r].count != count)
            return false;
    for (const text_row *row = table->rows; count > 1 && row < table->rows + typical; row++) {
        size_t words = 0;
        double value;
        for (size_t c = 0; c < MIN(row->count, count); c++)
            words += !strpbrk(row->cells[c],
                              holds_several(table->rows[typical].cells[c]) ? " \t;," : "\t;,") &&
                     !cell_number(&value, table, row->cells[c]);
        if (words == count && row->count == count)
            return true;
    }
    return false;
}

static size_t sample_size(const char *text)
{
    enum { SAMPLE_BYTES = 1 << 18, LEAST_LINES = 4 };
    size_t size = 0;
    for (size_t lines = 0;
         text[size] && lines < SAMPLE_LINES && (size < SAMPLE_BYTES || lines < LEAST_LINES);) {
        size_t length = strcspn(text + size, "\n");
        lines += length && !is_comment(text + size);
        size += length + (text[size + length] != 0);
    }
    return size;
}

pial_status find_separator(char *out, const char *text)
{
    size_t size = sample_size(text);
    *out = ' ';
    for (const char *candidate = "\t;,|"; *candidate; candidate++) {
        SCRATCH(scratch);
        char *sample;
        delimited trial;
        if (!memchr(text, *candidate, size))
            continue;
        ALLOCATE(scratch, sample, size + 1);
        memcpy(sample, text, size);
        TRY(split_rows(&trial, scratch, sample, *candidate));
        bool sure = has_plain_heading(&trial);
        if (sure || (*out == ' ' && splits_well(&trial)))
            *out = *candidate;
        if (sure)
            break;
    }
    return PIAL_OK;
}
