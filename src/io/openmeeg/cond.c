#include "io/openmeeg/cond.h"

#include "base/limits.h"
#include "io/delimited.h"
#include "model/table.h"

#include <string.h>

static const char *usual_name(const char *name)
{
    static const char *const synonyms[][2] = {
        {"cortex", "brain"}, {"bone", "skull"}, {"skin", "scalp"}, {"head", "scalp"}};
    for (size_t i = 0; i < COUNT_OF(synonyms); i++)
        if (same_text(name, synonyms[i][0]))
            return synonyms[i][1];
    return name;
}

/* In "Skull 0,0125" the comma is a decimal one, though it would split every row alike. */
static void mend_decimal_commas(char *text)
{
    static const char digits[] = "0123456789";
    for (char *at = text; (at = strpbrk(at, " \t"));) {
        size_t whole = strspn(++at, digits);
        size_t decimals = whole && at[whole] == ',' ? strspn(at + whole + 1, digits) : 0;
        if (decimals && at[whole + 1 + decimals] != '.')
            at[whole] = '.';
    }
}

static pial_status load_rows(delimited *out, pool *memory, const char *path,
                             const pial_options *options)
{
    char *text;
    TRY(text_load(&text, memory, path, options));
    mend_decimal_commas(text);
    TRY(delimited_split(out, memory, text));
    TRY(check_limit(LIMIT_DOMAINS, (double)out->row_count));
    for (const text_row *row = out->rows; row < out->rows + out->row_count; row++) {
        if (*row_cell(row, 2) && !same_text(row->cells[2], "S/m") && *row->cells[2] != '#')
            return REFUSE("line %zu has \"%.40s\" after a name and a value.\nGive each domain as "
                          "one word, and its conductivity in S/m.",
                          row->line, row->cells[2]);
        for (const text_row *above = out->rows; above < row; above++)
            if (same_text(above->cells[0], row->cells[0]) &&
                !same_text(row_cell(above, 1), row_cell(row, 1)))
                return REFUSE("lines %zu and %zu give %.40s different conductivities.\nRemove one.",
                              above->line, row->line, row->cells[0]);
    }
    return PIAL_OK;
}

static const text_row *row_of_domain(const delimited *table, const char *name)
{
    for (int loose = 0; loose < 2; loose++)
        for (const text_row *row = table->rows; row < table->rows + table->row_count; row++)
            if (loose ? same_text(usual_name(row->cells[0]), usual_name(name))
                      : same_text(row->cells[0], name))
                return row;
    return NULL;
}

static pial_status conductivity_of(double *out, const delimited *table, const char *name)
{
    const text_row *row = row_of_domain(table, name);
    if (!row) {
        mention known = {0};
        for (size_t r = 0; r < table->row_count; r++)
            mention_add(&known, "%s", table->rows[r].cells[0]);
        return REFUSE("it has no conductivity for the domain %s, only for: %s.\nAdd a line such as "
                      "\"%s 0.33\".",
                      name, known.text, name);
    }
    TRY(row_number(out, table, row, 1));
    if (!(*out >= 0 && isfinite(*out)))
        return REFUSE("line %zu: the conductivity of %s is %g.\nGive it in S/m, from 0 up.",
                      row->line, name, *out);
    return PIAL_OK;
}

pial_status read_conductivities(pial_head *head, const char *path, const pial_options *options)
{
    SCRATCH(scratch);
    delimited table;
    double *values;
    TRY_AT(path, load_rows(&table, scratch, path, options));
    ALLOCATE(scratch, values, head->domain_count);
    for (size_t d = 0; d < head->domain_count; d++)
        TRY_AT(path, conductivity_of(&values[d], &table, head->domains[d].name));
    double air;
    if (conductivity_of(&air, &table, "air") == PIAL_OK && air > 0)
        say_warning(options, "%s: air is taken not to conduct, though the file gives it %g S/m.",
                    path, air);
    for (size_t d = 0; d < head->domain_count; d++)
        head->domains[d].conductivity = values[d];
    return PIAL_OK;
}

static sniff_score sniff(const probe *file)
{
    return ends_with(file->name, ".cond") ? SNIFF_CERTAIN : SNIFF_NO;
}

static pial_status read_table(void **out, const probe *file, const pial_options *options)
{
    OWNED pial_table *table = NULL;
    delimited stored;
    const char **names;
    double *values;
    TRY(table_new(&table, 0));
    TRY(load_rows(&stored, MEMORY(table), file->path, options));
    table->rows = stored.row_count;
    TRY(table_add_texts(&names, table, "domain"));
    TRY(table_add_numbers(&values, table, "conductivity_s_per_m", false));
    for (size_t r = 0; r < table->rows; r++) {
        names[r] = stored.rows[r].cells[0];
        TRY(row_number(&values[r], &stored, &stored.rows[r], 1));
    }
    *out = retain(table);
    return PIAL_OK;
}

const format format_cond = {.name = "OpenMEEG conductivities",
                            .noun = NOUN_TABLE,
                            .extensions = ".cond",
                            .sniff = sniff,
                            .read = read_table};
