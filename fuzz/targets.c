#include "targets.h"

#include "cli.h"
#include "commands/info/item.h"
#include "hdf5_edits.h"
#include "io/cache.h"
#include "io/cohort.h"
#include "io/journal.h"
#include "io/manifest.h"
#include "io/paths.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static pial_status run_command(const char *name, const pial_options *options)
{
    OWNED pial_result *result = NULL;
    const command *which;
    TRY(command_find(&which, name));
    return command_run(&result, which, options);
}

/* `info` reads a recording's samples, and `convert` hands every value to a writer. */
static pial_status read_file(const fuzz_case *given, pial_options *options)
{
    (void)given;
    return run_command(option_given(options, &option_output) ? "convert" : "info", options);
}

static pial_status read_table(const fuzz_case *given, pial_options *options)
{
    SCRATCH(scratch);
    text_row *rows;
    size_t count;
    if (option_is(options, &option_file, "cohort.tsv"))
        return cohort_load(&rows, &count, scratch, "cohort.tsv", NULL);
    return read_file(given, options);
}

static pial_status read_edited(const fuzz_case *given, pial_options *options)
{
    const case_part *edits = case_find(given, "edits");
    if (!edits || !option_given(options, &option_file))
        return REFUSE("this case has no file to edit.");
    TRY(hdf5_edit(path_name(option_text(options, &option_file)), edits->data, edits->size));
    return read_file(given, options);
}

static int stop_when_late(pial_message kind, const char *text, double fraction, void *deadline)
{
    (void)text, (void)fraction;
    return kind == PIAL_MESSAGE_PROGRESS && omp_get_wtime() > *(double *)deadline;
}

/* The part `command` is a command line, of a command that parses values of its own. Long work is
 * cancelled. */
static pial_status run_with_options(const fuzz_case *given, pial_options *options)
{
    static const char names[] =
        "prepare|simulate|forward|localize|resolution|spectrum|calibrate|coregister|head";
    SCRATCH(scratch);
    const case_part *part = case_find(given, "command");
    const command *which;
    const char *line;
    string_list words = {0};
    if (!part)
        return REFUSE("this case has no command.");
    TRY(pool_print(&line, scratch, "%.*s", (int)part->size, (const char *)part->data));
    TRY(split_text(&words, scratch, line, ' '));
    TRY(check_choice("command", words.items[0], names));
    TRY(command_find(&which, words.items[0]));
    TRY(parse_arguments(options, &(print_flags){0}, which, (int)words.count - 1,
                        (char **)words.items + 1));
    double deadline = omp_get_wtime() + 0.5;
    pial_options_set_callback(options, stop_when_late, &deadline);
    return run_command(which->name, options);
}

static pial_status do_part(outcome *out, pool *memory, void *context)
{
    (void)memory;
    *out = (outcome){out->part, context, sizeof(uint64_t)};
    return PIAL_OK;
}

static pial_status gather_part(void *key, outcome finished)
{
    uint64_t sum = 0;
    (void)key;
    key_add(&sum, finished.data, finished.size);
    return PIAL_OK;
}

/* What an earlier run left behind: the files `journal` and `.pial-files`. */
static pial_status resume(const fuzz_case *given, pial_options *options)
{
    SCRATCH(scratch);
    uint64_t key = 0;
    outcome_store store;
    if (!case_find(given, "journal"))
        return manifest_claim(".", (const char *const[]){"a.txt", NULL});
    TRY(journal_open(&store, scratch, "journal", key));
    return run_work(&(work){.parts = 5, .context = &key, .run = do_part, .gather = gather_part},
                    NULL, &store, options);
}

/* What --cache holds under a key of no bytes: the file `00000000.factors`. */
static pial_status find_cached(const fuzz_case *given, pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_options *attached = NULL;
    byte_runs content;
    (void)given;
    TRY(cache_attach(&attached, options));
    const head_cache *cache = (const head_cache *)option_handle(attached, &option_cache);
    if (cache)
        TRY(cache->find(&content, scratch, cache, (byte_runs){0}, attached));
    return cache && content.count ? PIAL_OK : REFUSE("the cache holds nothing.");
}

const fuzz_target fuzz_targets[] = {
    {"cache", find_cached},        {"hdf5", read_edited},        {"journal", resume},
    {"options", run_with_options}, {"arrays", read_file},        {"bids", read_file},
    {"brainvision", read_file},    {"ctf", read_file},           {"edf", read_file},
    {"eeglab", read_file},         {"fiff_geometry", read_file}, {"fiff_recording", read_file},
    {"freesurfer", read_file},     {"gifti", read_file},         {"mat", read_file},
    {"meshes", read_file},         {"openmeeg", read_file},      {"positions", read_file},
    {"tables", read_table},        {"volumes", read_file},       {0},
};

pial_status fuzz_run(const fuzz_target *target, const unsigned char *data, size_t size)
{
    OWNED pial_options *options = NULL;
    fuzz_case given;
    case_parse(&given, data, size);
    TRY(pial_options_new(&options));
    TRY(case_lay_out(options, &given));
    error_set("%s", "");
    pial_status status = target->run(&given, options);
    if (status != PIAL_OK && !*pial_last_error())
        abort();
    return status;
}
