/* Events as text: MNE's .eve, and BIDS's tables with an onset in seconds. */
#include "io/delimited.h"
#include "model/recording.h"

#include <limits.h>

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
    return delimited_of_probe(&table, scratch, file) &&
                   delimited_column(&table, "onset") != NO_INDEX &&
                   delimited_column(&table, "duration|trialtype|value|description") != NO_INDEX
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
        added.code = code_of(value);
        if (isfinite(added.onset) && (r || added.code))
            APPEND(MEMORY(list), list->events, list->count, added);
    }
    *out = retain(list);
    return PIAL_OK;
}

static pial_status seconds_in(double *out, const delimited *table, const text_row *row,
                              size_t column)
{
    double unit = delimited_unit(table, column);
    *out = NAN;
    if (column != NO_INDEX)
        TRY(row_number(out, table, row, column));
    *out *= unit ? unit : 1;
    return PIAL_OK;
}

static pial_status read_table(void **out, const probe *file, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_events *list = NULL;
    delimited table;
    TRY(delimited_load(&table, scratch, file->path, options));
    size_t onset = delimited_column(&table, "onset"),
           duration = delimited_column(&table, "duration");
    size_t name = delimited_column(&table, "trialtype|description|eventtype|type|label"),
           value = delimited_column(&table, "value|code");
    CREATE(list, NOUN_EVENTS);
    for (const text_row *row = table.rows; row < table.rows + table.row_count; row++) {
        event added = {0};
        double code;
        TRY(seconds_in(&added.onset, &table, row, onset));
        TRY(seconds_in(&added.duration, &table, row, duration));
        added.duration = isfinite(added.duration) ? fmax(added.duration, 0) : 0;
        const char *text = row_cell(row, cell_is_missing(row_cell(row, name)) ? value : name);
        if (!cell_is_missing(text)) {
            TRY(pool_print(&added.text, MEMORY(list), "%s", text));
            added.role = event_role_of(text);
        }
        if (word_number(&code, row_cell(row, value), table.mark) ||
            word_number(&code, text, table.mark))
            added.code = code_of(code);
        if (isfinite(added.onset))
            APPEND(MEMORY(list), list->events, list->count, added);
    }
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
