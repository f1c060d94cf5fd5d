/* Events as text: MNE's .eve, and BIDS's tables with an onset in seconds. */
#include "base/limits.h"
#include "io/delimited.h"
#include "model/recording.h"

#include <limits.h>
#include <string.h>

static sniff_score sniff_eve(const probe *file)
{
    SCRATCH(scratch);
    bool named = ends_with(file->name, ".eve") || ends_with(file->name, "-eve.txt") ||
                 ends_with(file->name, "-eve.lst");
    return named && text_of_probe(scratch, file) ? SNIFF_CERTAIN : SNIFF_NO;
}

static sniff_score sniff_table(const probe *file)
{
    SCRATCH(scratch);
    delimited table;
    if (!delimited_of_probe(&table, scratch, file))
        return SNIFF_NO;
    bool timed = delimited_column(&table, "onset") != NO_INDEX,
         counted = delimited_column(&table, "sample") != NO_INDEX,
         typed = delimited_column(&table, "trialtype") != NO_INDEX;
    return (timed && delimited_column(&table, "duration|value|description") != NO_INDEX) ||
                   ((timed || counted) && typed) || ends_with(file->name, "_events.tsv")
               ? SNIFF_CERTAIN
               : SNIFF_NO;
}

static int code_of(double value)
{
    return fabs(value) <= INT_MAX && value == floor(value) ? (int)value : 0;
}

/* A row is the sample, perhaps its time, the value before and the value after. */
static pial_status read_eve(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_events *list = NULL;
    delimited table;
    TRY(delimited_load(&table, scratch, file->path, options));
    if (table.columns < 3)
        return REFUSE("its rows need a sample, the value before and the value after.\nExport the "
                      "events again.");
    TRY(check_limit(LIMIT_EVENTS, (double)table.row_count));
    size_t last = 2;
    double value;
    if (table.row_count && word_number(&value, row_cell(&table.rows[0], 3), table.mark))
        last = 3;
    CREATE(list, NOUN_EVENTS);
    list->in_samples = true;
    for (size_t r = 0; r < table.row_count; r++) {
        event added = {0};
        TRY(row_number(&added.onset, &table, &table.rows[r], 0));
        TRY(row_number(&value, &table, &table.rows[r], last));
        if (!isfinite(added.onset + value) || added.onset != floor(added.onset) ||
            value != floor(value))
            return REFUSE("line %zu: a sample and a value are whole numbers.\nCorrect it, and use "
                          "no thousands separators. Times in "
                          "seconds go in a table with the heading onset.",
                          table.rows[r].line);
        added.code = code_of(value);
        if (r || added.code)
            APPEND(MEMORY(list), list->events, list->count, added);
    }
    *out = retain(list);
    return PIAL_OK;
}

typedef struct {
    size_t onset, duration, name, value;
    double onset_unit, duration_unit;
    bool in_samples;
} event_columns;

static pial_status seconds_per_unit(double *out, const delimited *table, size_t column)
{
    const char *heading = row_cell(&table->heading, column);
    *out = delimited_unit(table, column);
    if (!*out && strpbrk(heading, "(["))
        return REFUSE("the unit of the column \"%.40s\" is not known.\nGive times in s or ms, or "
                      "head a column "
                      "of samples with `sample`.",
                      heading);
    *out = *out ? *out : 1;
    return PIAL_OK;
}

static pial_status find_columns(event_columns *out, const delimited *table)
{
    *out = (event_columns){
        .onset = delimited_column(table, "onset|sample"),
        .duration = delimited_column(table, "duration"),
        .name = delimited_column(table, "trialtype|description|eventtype|type|label"),
        .value = delimited_column(table, "value|code"),
        .in_samples = delimited_column(table, "onset") == NO_INDEX};
    if (out->onset == NO_INDEX)
        return REFUSE(
            "it has no column of onsets.\nGive it a heading with onset, duration and trial_type.");
    TRY(seconds_per_unit(&out->onset_unit, table, out->onset));
    return seconds_per_unit(&out->duration_unit, table, out->duration);
}

/* Conditions are often called "none" or "null", which in a column of numbers would be missing. */
static bool has_text(const char *cell)
{
    return !cell_is_missing(cell) || same_text(cell, "none") || same_text(cell, "null") ||
           strchr("-?", *cell ? *cell : ' ');
}

/* Its onset is NAN if the row has none, and its text is the table's. */
static pial_status event_of_row(event *out, const delimited *table, const text_row *row,
                                const event_columns *columns)
{
    const char *name = row_cell(row, columns->name), *value = row_cell(row, columns->value);
    double code;
    *out = (event){.text = has_text(name) ? name : has_text(value) ? value : NULL};
    TRY(row_check_width(table, row, table->heading.count));
    TRY(row_number(&out->onset, table, row, columns->onset));
    if (columns->duration != NO_INDEX)
        TRY(row_number(&out->duration, table, row, columns->duration));
    out->onset *= columns->onset_unit;
    out->duration *= columns->duration_unit;
    out->duration = isfinite(out->duration) ? fmax(out->duration, 0) : 0;
    if (out->text)
        out->role = event_role_of(out->text);
    if (word_number(&code, value, table->mark) || word_number(&code, name, table->mark))
        out->code = code_of(code);
    return PIAL_OK;
}

static pial_status read_table(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_events *list = NULL;
    delimited table;
    event_columns columns;
    mention untimed = {0};
    TRY(delimited_load(&table, scratch, file->path, options));
    TRY(check_limit(LIMIT_EVENTS, (double)table.row_count));
    TRY(find_columns(&columns, &table));
    CREATE(list, NOUN_EVENTS);
    list->in_samples = columns.in_samples;
    for (const text_row *row = table.rows; row < table.rows + table.row_count; row++) {
        event added;
        TRY(event_of_row(&added, &table, row, &columns));
        if (added.text)
            TRY(pool_print(&added.text, MEMORY(list), "%s", added.text));
        if (isfinite(added.onset))
            APPEND(MEMORY(list), list->events, list->count, added);
        else
            mention_add(&untimed, "%zu", row->line);
    }
    if (untimed.count)
        say_warning(options, "%s: events without an onset are left out: line%s %s.", file->path,
                    plural(untimed.count), untimed.text);
    *out = retain(list);
    return PIAL_OK;
}

const format format_eve = {.name = "MNE events as text",
                           .noun = NOUN_EVENTS,
                           .extensions = ".eve",
                           .sniff = sniff_eve,
                           .read = read_eve};
const format format_event_table = {.name = "table of events",
                                   .noun = NOUN_EVENTS,
                                   .extensions = ".tsv .csv",
                                   .sniff = sniff_table,
                                   .read = read_table};
