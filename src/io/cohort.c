#include "io/cohort.h"

#include "io/rows.h"

#include <string.h>

/* Values hold commas and blanks of their own, so the first line that has a separator tells. */
static char separator_of_heading(const char *text)
{
    if (strchr(text, '\t'))
        return '\t';
    while (*text && (is_comment(text) || *text == '\n')) {
        text += strcspn(text, "\n");
        text += *text != 0;
    }
    size_t length = strcspn(text, "\n");
    if (memchr(text, ';', length))
        return ';';
    return memchr(text, ',', length) ? ',' : '\t';
}

static void spell_as_options(text_row *heading)
{
    for (size_t c = 0; c < heading->count; c++)
        for (char *at = (char *)heading->cells[c]; *at; at++)
            *at = (char)(*at == ' ' || *at == '_'   ? '-'
                         : *at >= 'A' && *at <= 'Z' ? *at | 0x20
                                                    : *at);
}

pial_status cohort_load(text_row **rows, size_t *count, pool *memory, const char *path,
                        const pial_options *options)
{
    char *text;
    delimited table;
    TRY(text_load_verbatim(&text, memory, path, options));
    TRY(split_rows(&table, memory, text, separator_of_heading(text)));
    size_t titles = 0;
    while (titles < table.row_count && row_width(&table.rows[titles]) == 1)
        titles++;
    titles = titles + 1 < table.row_count ? titles : 0;
    *rows = table.rows + titles;
    *count = table.row_count - titles;
    if (*count < 2)
        return REFUSE("%s: this table has no rows.\nIt needs a heading of option names, and a row "
                      "for each run.",
                      path);
    spell_as_options(*rows);
    return PIAL_OK;
}
