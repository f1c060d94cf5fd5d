#include "base/shortage.h"
#include "commands/core/long_work.h"
#include "io/cohort.h"
#include "io/in_use.h"
#include "io/paths.h"
#include "io/text.h"
#include "model/space.h"

#include <math.h>
#include <string.h>

static const option option_table = {.name = "table",
                                    .type = OPTION_INPUT,
                                    .value = "TABLE",
                                    .help = "a table with a column for each option"};
static const option option_command = {.name = "command",
                                      .type = OPTION_TEXT,
                                      .value = "NAME",
                                      .help = "for rows that name none in a column `command`"};

typedef struct {
    text_row heading, *rows;
    size_t count, failed;
    const pial_options *options;
    json_t *results;
} batch;

/* NULL if it is empty, or there is no such column. */
static const char *cell_named(const batch *self, const text_row *row, const char *name)
{
    for (size_t c = 0; c < self->heading.count; c++)
        if (same_text(self->heading.cells[c], name) && *row_cell(row, c))
            return row_cell(row, c);
    return NULL;
}

static const char *option_name(const batch *self, size_t column)
{
    const char *name = row_cell(&self->heading, column);
    name += strspn(name, "-");
    return strcmp(name, "o") == 0 ? option_output.name : name;
}

static pial_status command_of(const command **out, const batch *self, const text_row *row)
{
    const char *name = cell_named(self, row, "command");
    name = name ? name : option_text(self->options, &option_command);
    if (!name)
        return MISUSE("the row names no command.\nAdd a column `command`, or give --command.");
    if (same_text(name, "batch") || same_text(name, "gui"))
        return MISUSE("%s cannot be a row of a batch.", name);
    return command_find(out, name);
}

static int pass_on_cancel(pial_message kind, const char *text, double fraction, void *user)
{
    const pial_options *caller = user;
    return kind == PIAL_MESSAGE_PROGRESS && caller->callback
               ? caller->callback(kind, text, fraction, caller->user)
               : 0;
}

static pial_status run_row(pial_result **out, const batch *self, const text_row *row)
{
    OWNED pial_options *options = NULL;
    const command *which;
    TRY(command_of(&which, self, row));
    TRY(pial_options_new(&options));
    pial_options_set_callback(options, pass_on_cancel, (void *)self->options);
    for (const option *const *one = OPTIONS(&option_seed, &option_length_unit, &option_encoding);
         *one; one++)
        if (option_given(self->options, *one))
            TRY(pial_options_set(options, (*one)->name, option_text(self->options, *one)));
    for (size_t c = 0; c < row->count; c++) {
        const char *name = option_name(self, c), *cell = row->cells[c];
        if (!*cell || same_text(cell, "n/a") || same_text(name, "id") || same_text(name, "command"))
            continue;
        if (!*name)
            return MISUSE("cell %zu has no heading.\nGive it one, or put a value that holds the "
                          "separator in quotes.",
                          c + 1);
        TRY(pial_options_set(options, name, cell));
    }
    return command_run(out, which, options);
}

/* The outcome is the row's entry in `results`, as JSON. */
static pial_status run_part(outcome *out, pool *memory, void *context)
{
    const batch *self = context;
    const text_row *row = &self->rows[out->part];
    OWNED pial_result *result = NULL;
    json_t *entry;
    size_t shortages = shortage_count();
    pial_status status = run_row(&result, self, row);
    shortage_forget(shortages);
    if (status == PIAL_ERROR_CANCELLED)
        return status;
    TRY(summary_new(&entry, memory));
    summary_count(entry, "row", out->part);
    summary_text(entry, "id", cell_named(self, row, "id"));
    summary_text(entry, "status", status == PIAL_OK ? "done" : "failed");
    if (status == PIAL_OK)
        summary_share(entry, "result", result->summary);
    else
        summary_text(entry, "error", pial_last_error());
    const char *text;
    TRY(summary_to_text(&text, memory, entry));
    *out = (outcome){out->part, text, strlen(text)};
    return unless_short(shortages, PIAL_OK);
}

static pial_status gather_part(void *context, outcome finished)
{
    SCRATCH(scratch);
    const batch *self = context;
    json_t *entry;
    size_t shortages = shortage_count();
    TRY(summary_from_text(&entry, scratch, finished.data, finished.size));
    if (!entry)
        return REFUSE("the result of row %zu cannot be read back.", finished.part);
    summary_share(self->results, NULL, entry);
    return unless_short(shortages, PIAL_OK);
}

/* Puts the numbers and texts of a value in `flat`, under their paths: `peaks.0.position_mm.2`. Of a
 * list only the first few items count. */
static pial_status flatten(json_t *flat, const char *path, json_t *value)
{
    SCRATCH(scratch);
    const char *name, *inner;
    json_t *item;
    size_t most = json_is_number(json_array_get(value, 0)) ? 3 : 8;
    for (size_t i = 0; i < MIN(json_array_size(value), most); i++) {
        TRY(pool_print(&inner, scratch, "%s.%zu", path, i));
        TRY(flatten(flat, inner, json_array_get(value, i)));
    }
    json_object_foreach (value, name, item) {
        bool top = !*path || strcmp(path, "result") == 0;
        TRY(pool_print(&inner, scratch, "%s%s%s", top ? "" : path, top ? "" : ".", name));
        TRY(flatten(flat, inner, item));
    }
    if (json_is_number(value) || json_is_string(value))
        summary_share(flat, path, value);
    if (json_is_boolean(value))
        summary_count(flat, path, json_is_true(value));
    return PIAL_OK;
}

static pial_status add_column(pial_table *table, const char *name, bool is_text, const json_t *rows)
{
    double *numbers = NULL;
    const char **texts = NULL;
    TRY(is_text ? table_add_texts(&texts, table, name)
                : table_add_numbers(&numbers, table, name, false));
    for (size_t r = 0; r < table->rows; r++) {
        const json_t *value = json_object_get(json_array_get(rows, r), name);
        if (numbers)
            numbers[r] = json_is_number(value) ? json_number_value(value) : NAN;
        else if (texts && json_is_string(value))
            TRY(pool_print(&texts[r], MEMORY(table), "%s", json_string_value(value)));
    }
    return PIAL_OK;
}

static pial_status tabulate(pial_table **out, const json_t *results)
{
    SCRATCH(scratch);
    json_t *store, *value;
    const char *name;
    TRY(summary_new(&store, scratch));
    json_t *rows = summary_list(store, "rows"), *columns = summary_object(store, "columns");
    for (size_t r = 0; r < json_array_size(results); r++) {
        json_t *flat = summary_object(rows, NULL);
        TRY(flatten(flat, "", json_array_get(results, r)));
        json_object_foreach (flat, name, value)
            if (!json_object_get(columns, name))
                summary_share(columns, name, value);
    }
    TRY(table_new(out, json_array_size(results)));
    json_object_foreach (columns, name, value)
        TRY(add_column(*out, name, json_is_string(value), rows));
    return PIAL_OK;
}

/* The declaration of a cell that gives an option; NULL for any other. */
static const option *declaration_of(const batch *self, const text_row *row, size_t column)
{
    const command *which;
    const option *declared;
    bool gives = *row->cells[column] && !same_text(row->cells[column], "n/a") &&
                 command_of(&which, self, row) == PIAL_OK &&
                 command_option(&declared, which, option_name(self, column)) == PIAL_OK;
    return gives ? declared : NULL;
}

/* `writers` has the line that writes each place. */
static pial_status check_unwritten(json_t *writers, const char *path, size_t line, bool writes)
{
    SCRATCH(scratch);
    const char *place;
    TRY(path_resolve(&place, scratch, path));
    const json_t *writer = json_object_get(writers, place);
    if (writer && (size_t)json_integer_value(writer) != line)
        return REFUSE("line %zu names %s, which line %lld writes.\nRows run in any order: give "
                      "each its own outputs, and each stage its own batch.",
                      line, path, json_integer_value(writer));
    if (writes)
        summary_count(writers, place, line);
    return PIAL_OK;
}

static pial_status check_input(json_t *writers, const char *cell, size_t line)
{
    SCRATCH(scratch);
    string_list paths = {0};
    TRY(in_use_begin(scratch)); /* as the row will, but before any has run */
    APPEND(scratch, paths.items, paths.count, cell);
    if (strchr(cell, ','))
        TRY(split_text(&paths, scratch, cell, ','));
    for (size_t i = 0; i < paths.count; i++) {
        TRY(check_unwritten(writers, paths.items[i], line, false));
        if (path_exists(paths.items[i]))
            TRY(in_use_as_input(paths.items[i]));
    }
    return PIAL_OK;
}

/* Rows run in any order, so none may use another's output, by any name. The content of their inputs
 * joins the key. */
static pial_status check_files(uint64_t *key, const batch *self, bool reads)
{
    SCRATCH(scratch);
    json_t *writers;
    TRY(summary_new(&writers, scratch));
    for (int outputs = 1; outputs >= 0; outputs--)
        for (const text_row *row = self->rows; row < self->rows + self->count; row++)
            for (size_t c = 0; c < row->count; c++) {
                const char *cell = row->cells[c];
                const option *declared = declaration_of(self, row, c);
                if (!declared || (declared->type == OPTION_OUTPUT) != outputs)
                    continue;
                TRY(outputs ? check_unwritten(writers, cell, row->line, true)
                            : check_input(writers, cell, row->line));
                if (!outputs && reads)
                    TRY(key_add_named(key, cell));
            }
    return PIAL_OK;
}

static void report_rows(batch *self)
{
    for (size_t r = 0; r < json_array_size(self->results); r++) {
        const json_t *entry = json_array_get(self->results, r);
        const json_t *warnings = json_object_get(json_object_get(entry, "result"), "warnings");
        const char *error = json_string_value(json_object_get(entry, "error"));
        self->failed += error != NULL;
        if (error)
            say_warning(self->options, "line %zu failed: %s", self->rows[r].line, error);
        for (size_t i = 0; i < json_array_size(warnings); i++)
            say_warning(self->options, "line %zu: %s", self->rows[r].line,
                        json_string_value(json_array_get(warnings, i)));
    }
}

pial_status run_batch(pial_result *result, const pial_options *options, const dispatcher *ranks)
{
    SCRATCH(scratch);
    OWNED pial_table *table = NULL;
    const char *path = option_text(options, &option_table);
    batch self = {.options = options};
    outcome_store *store;
    uint64_t key = 0;
    TRY(cohort_load(&self.rows, &self.count, scratch, path, options));
    self.heading = *self.rows++;
    self.count--;
    TRY_AT(path, check_files(&key, &self, !ranks || ranks->leads));
    summary_count(result->summary, "rows", self.count);
    summary_count(result->summary, "failed_rows", 0);
    self.results = summary_list(result->summary, "results");
    TRY(load_journal(&store, scratch, key, output_check(path) == PIAL_OK ? path : NULL, ranks,
                     options));
    work job = {self.count, true, &self, run_part, gather_part};
    TRY(run_work(&job, ranks, store, options));
    report_rows(&self);
    summary_count(result->summary, "failed_rows", self.failed);
    result->incomplete = self.failed > 0;
    TRY(tabulate(&table, self.results));
    SHARE(result, item, table);
    return PIAL_OK;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    return run_batch(result, options, NULL);
}

const command command_batch = {
    .name = "batch",
    .summary = "run a command for each row of a table, and gather the results",
    .description =
        "Each column is named for an option or argument of the command, such as recording, method "
        "or output; `id` labels a row, and an empty cell gives nothing. No shell sees the cells. A "
        "row that fails stops no other, and makes the exit status 1. A batch that is killed goes "
        "on where it stopped.",
    .example = "pial batch cohort.tsv --command localize -o results.tsv",
    .arguments = OPTIONS(&option_table),
    .required = 1,
    .groups = (const option_group[]){{"Batch", OPTIONS(&option_command, &option_journal)}, {0}},
    .has_output = true,
    .output = NOUN_TABLE,
    .json_only = "result error",
    .run = run};
