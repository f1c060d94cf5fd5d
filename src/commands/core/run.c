/* What happens around every command: checks before, outputs after. */
#include "base/limits.h"
#include "base/plain_locale.h"
#include "base/shortage.h"
#include "base/threads.h"
#include "commands/command.h"
#include "commands/core/figures.h"
#include "io/in_use.h"
#include "io/paths.h"
#include "kernels/isa.h"
#include "model/estimate.h"
#include "view/figure.h"

#include <omp.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

/* Keeps notes and warnings for the summary, and passes each on once. */
typedef struct {
    const pial_options *caller;
    locale_t callers_locale;
    json_t *heard; /* `notes` and `warnings` */
    json_t *known; /* their texts as keys */
} listener;

static int overhear(pial_message kind, const char *text, double fraction, void *user)
{
    const listener *ear = user;
    if (kind == PIAL_MESSAGE_NOTE || kind == PIAL_MESSAGE_WARNING) {
        if (json_object_get(ear->known, text))
            return 0;
        summary_flag(ear->known, text, true);
        summary_text(json_object_get(ear->heard, kind == PIAL_MESSAGE_NOTE ? "notes" : "warnings"),
                     NULL, text);
    }
    USE_LOCALE(ear->callers_locale);
    const pial_options *caller = ear->caller;
    return caller && caller->callback ? caller->callback(kind, text, fraction, caller->user) : 0;
}

/* Gives the declaration of each entry. */
static pial_status check_options(const option **declared, const command *which,
                                 const pial_options *options)
{
    for (size_t i = 0; i < options->count; i++) {
        TRY(command_option(&declared[i], which, options->entries[i].name));
        TRY(options_check(options, OPTIONS(declared[i])));
    }
    for (size_t i = 0; i < which->required; i++)
        if (!option_given(options, which->arguments[i]))
            return MISUSE("%s needs %s: %s.\nFor example: %.*s", which->name,
                          which->arguments[i]->value, which->arguments[i]->help,
                          (int)strcspn(which->example, "\n"), which->example);
    if (option_integer(options, &option_threads) > MOST_THREADS)
        return MISUSE("--threads can be at most %d.", MOST_THREADS);
    return PIAL_OK;
}

/* The files that the call names, whole or between commas. Readers add those that these lead to. */
static pial_status announce_input(const option_entry *entry)
{
    SCRATCH(scratch);
    string_list paths = {0};
    const char *text = entry->handle ? entry->handle->path : entry->text;
    if (!text)
        return PIAL_OK;
    APPEND(scratch, paths.items, paths.count, text);
    if (strchr(text, ','))
        TRY(split_text(&paths, scratch, text, ','));
    for (size_t i = 0; i < paths.count; i++)
        if (path_exists(paths.items[i]))
            TRY(in_use_as_input(paths.items[i]));
    return PIAL_OK;
}

static pial_status announce_files(const command *which, const pial_options *options,
                                  const option *const *declarations)
{
    for (size_t i = 0; i < options->count; i++) {
        const option_entry *entry = &options->entries[i];
        const option *declared = declarations[i];
        if (declared->type == OPTION_INPUT)
            TRY(announce_input(entry));
        if (declared->type != OPTION_OUTPUT)
            continue;
        TRY(in_use_as_output(entry->text));
        TRY(io_check_output(declared == &option_output ? which->output : NOUN_ANY, entry->text));
    }
    return PIAL_OK;
}

static pial_status record_call(const command *which, pial_options *options,
                               const option *const *declarations)
{
    string_builder call = {.memory = MEMORY(options)};
    TRY(string_append(&call, "pial %s", which->name));
    for (size_t i = 0; i < options->count; i++) {
        const option_entry *entry = &options->entries[i];
        const option *declared = declarations[i];
        bool positional = false;
        for (const option *const *argument = which->arguments; argument && *argument; argument++)
            positional |= *argument == declared && entry->text[0] != '-';
        if (positional)
            TRY(string_append(&call, " "));
        else
            TRY(string_append(&call, " --%s%s", entry->name,
                              declared->type == OPTION_FLAG ? "" : " "));
        if (declared->type != OPTION_FLAG)
            TRY(string_append_quoted(&call, entry->text));
        else if (!same_text(entry->text, "true"))
            TRY(string_append(&call, "=false"));
    }
    options->call = call.text;
    return PIAL_OK;
}

/* Marks a new estimate with how it was made. One that is only converted keeps its mark, and one
 * that has inherited a mark (which then lacks its `version`) adds to it. */
static pial_status record_origin(pial_result *result, const pial_options *options)
{
    const pial_estimate *made = result->item;
    const listener *ear = options->user;
    OWNED pial_estimate *marked = NULL;
    if (!made || made->base.noun != NOUN_ESTIMATE || json_object_get(made->origin, "version"))
        return PIAL_OK;
    TRY(object_shallow_copy(&marked, made, sizeof *made));
    TRY(summary_new(&marked->origin, MEMORY(marked)));
    summary_text(marked->origin, "version", PIAL_VERSION);
    const char *const keys[] = {"calls", "notes", "warnings"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        json_t *list = summary_list(marked->origin, keys[i]);
        summary_merge(list, json_object_get(made->origin, keys[i]));
        summary_merge(list, json_object_get(ear->heard, keys[i]));
    }
    summary_text(json_object_get(marked->origin, "calls"), NULL, options->call);
    SHARE(result, item, marked);
    return PIAL_OK;
}

static pial_status run_and_write(pial_result *result, const command *which,
                                 const pial_options *options)
{
    SCRATCH(scratch);
    string_list paths;
    TRY(which->run(result, options));
    TRY(record_origin(result, options));
    TRY(option_values(&paths, scratch, options, &option_output));
    if (paths.count && !result->item)
        return MISUSE("this call of %s has no result to write.\nLeave out -o.", which->name);
    for (size_t i = 0, figures = 0; i < paths.count; i++)
        TRY(is_figure_path(paths.items[i])
                ? write_figure(result, figures++, paths.items[i], options)
                : io_write(result->item, paths.items[i], &result->files, options));
    return PIAL_OK;
}

static pial_status choose_threads(pool *memory, const pial_options *options)
{
    size_t asked = option_integer(options, &option_threads), most = threads_that_fit();
    if (asked > most)
        say_note(options, "the limit on memory (ulimit -v) leaves room for %zu thread%s.", most,
                 plural(most));
    return threads_use(memory, (int)MIN(asked ? asked : (size_t)omp_get_max_threads(), most));
}

/* All but putting the outputs in place. */
static pial_status run_heard(pial_result *result, const command *which, listener *ear)
{
    SCRATCH(scratch);
    OWNED pial_options *own = NULL;
    TRY(isa_check());
    TRY(options_copy(&own, ear->caller));
    const option **declarations;
    ALLOCATE(scratch, declarations, own->count);
    TRY(check_options(declarations, which, own));
    TRY(announce_files(which, own, declarations));
    TRY(record_call(which, own, declarations));
    TRY(summary_new(&ear->heard, scratch));
    TRY(summary_new(&ear->known, scratch));
    summary_list(ear->heard, "notes");
    summary_list(ear->heard, "warnings");
    pial_options_set_callback(own, overhear, ear);
    TRY(summary_new(&result->summary, MEMORY(result)));
    TRY(choose_threads(scratch, own));
    TRY(run_and_write(result, which, own));
    summary_merge(result->summary, ear->heard);
    /* The last chance to stop with the old files as they were. */
    return result->files.first ? say_progress(own, "writing", 1, 1) : PIAL_OK;
}

pial_status command_run(pial_result **out, const command *which, const pial_options *options)
{
    listener ear = {.caller = options, .callers_locale = uselocale(NULL)};
    PLAIN_LOCALE;
    SCRATCH(scratch);
    OWNED pial_result *result = NULL;
    size_t shortages = shortage_count();
    CREATE(result, NOUN_INTERNAL);
    result->files.memory = MEMORY(result);
    TRY(in_use_begin(scratch));
    TRY(unless_short(shortages, run_heard(result, which, &ear)));
    TRY(output_commit(&result->files));
    in_use_done();
    *out = retain(result);
    return PIAL_OK;
}
