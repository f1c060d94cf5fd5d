/* {"command": NAME, "options": [[NAME, VALUE], ...], "keep": true} is answered by lines of
 * `progress`, `note` and `warning`, and last by one of `summary` or `error`. */
#include "io/fence.h"
#include "io/folder.h"
#include "io/paths.h"
#include "server/job.h"

#include <omp.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#define RUNS "pial-runs"
#define PROGRESS_SECONDS 0.1
#define MANY_BYTES 2e9

typedef struct {
    FILE *stream;
    double last_progress;
} reporter;

static void send_line(FILE *stream, const json_t *line)
{
    json_dumpf(line, stream, JSON_COMPACT);
    fputc('\n', stream);
    fflush(stream);
}

static int report(pial_message kind, const char *text, double fraction, void *user)
{
    SCRATCH(scratch);
    reporter *self = user;
    json_t *line;
    bool is_progress = kind == PIAL_MESSAGE_PROGRESS;
    if ((!is_progress || omp_get_wtime() - self->last_progress > PROGRESS_SECONDS) &&
        summary_new(&line, scratch) == PIAL_OK) {
        summary_text(line,
                     is_progress                 ? "progress"
                     : kind == PIAL_MESSAGE_NOTE ? "note"
                                                 : "warning",
                     text);
        summary_number(line, "fraction", fraction);
        send_line(self->stream, line);
        self->last_progress = omp_get_wtime();
    }
    struct pollfd reader = {.fd = fileno(self->stream)};
    return poll(&reader, 1, 0) > 0; /* only an error is asked for: the reader has gone */
}

static pial_status find_command(const command **out, const char *name)
{
    static const command *const own[] = {&show_folder, &show_recording, &show_alignment,
                                         &show_result};
    for (size_t i = 0; i < COUNT_OF(own); i++)
        if (strcmp(name, own[i]->name) == 0) {
            *out = own[i];
            return PIAL_OK;
        }
    return command_find(out, name);
}

static pial_status read_options(pial_options *options, const json_t *pairs, const server *self)
{
    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const char *name, *value;
        if (json_unpack(json_array_get(pairs, i), "[ss!]", &name, &value) != 0)
            return MISUSE("an option must be a name and a value.");
        TRY(pial_options_set(options, name, value));
    }
    return self->threads && !option_given(options, &option_threads)
               ? pial_options_set(options, option_threads.name, self->threads)
               : PIAL_OK;
}

/* A free name in RUNS, which only the user may read. */
static pial_status name_kept_file(const char **out, pool *memory, const command *which)
{
    char stamp[sizeof "20000101-120000"];
    time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime_r(&now, &(struct tm){0}));
    TRY(fence_check(RUNS));
    if (mkdir(RUNS, S_IRWXU) != 0 && !path_is_folder(RUNS))
        return REFUSE("results are kept in " RUNS ", which cannot be made.\nGive pial gui a folder "
                      "that you can write to as its first.");
    TRY(pool_print(out, memory, RUNS "/%s-%s.h5", which->name, stamp));
    for (int n = 2; path_exists(*out); n++)
        TRY(pool_print(out, memory, RUNS "/%s-%s-%d.h5", which->name, stamp, n));
    return PIAL_OK;
}

/* They are the user's results, so only the user removes them. */
static pial_status warn_of_many_runs(json_t *summary)
{
    SCRATCH(scratch);
    string_list paths;
    struct stat facts;
    const char *text;
    double bytes = 0;
    TRY(files_beside(&paths, scratch, RUNS "/", ".h5"));
    for (size_t i = 0; i < paths.count; i++)
        bytes += stat(paths.items[i], &facts) == 0 ? (double)facts.st_size : 0;
    if (bytes < MANY_BYTES)
        return PIAL_OK;
    TRY(pool_print(&text, scratch,
                   RUNS " holds %zu results, of %.1f GB.\nDelete those that you no longer need.",
                   paths.count, bytes / 1e9));
    summary_text(json_object_get(summary, "warnings"), NULL, text);
    return PIAL_OK;
}

static pial_status run_request(json_t *outcome, const json_t *request, const server *self,
                               reporter *listener)
{
    SCRATCH(scratch);
    OWNED pial_options *options = NULL;
    OWNED pial_result *result = NULL;
    const command *which;
    const char *name = json_string_value(json_object_get(request, "command")), *kept = NULL;
    if (!name)
        return MISUSE("the request must be JSON that names a command.");
    TRY(find_command(&which, name));
    TRY(pial_options_new(&options));
    pial_options_set_callback(options, report, listener);
    TRY(read_options(options, json_object_get(request, "options"), self));
    if (json_is_true(json_object_get(request, "keep")) && which->has_output)
        TRY(name_kept_file(&kept, scratch, which));
    /* Where the result's noun depends on the call, so may the formats that it can take. */
    bool by_option = kept && which->output == NOUN_ESTIMATE;
    if (by_option)
        TRY(pial_options_set(options, option_output.name, kept));
    TRY(command_run(&result, which, options));
    const object *item = result->item;
    if (kept && !by_option && (!item || io_check_output(item->noun, kept) != PIAL_OK))
        kept = NULL;
    if (kept && !by_option)
        TRY(io_write(item, kept, NULL, options));
    if (kept)
        TRY(warn_of_many_runs(result->summary));
    summary_share(outcome, "summary", result->summary);
    summary_text(outcome, "kept", kept);
    summary_text(outcome, "kind", item ? noun_name(item->noun) : NULL);
    return PIAL_OK;
}

void request_answer(FILE *stream, const server *self, const char *request)
{
    SCRATCH(scratch);
    reporter listener = {.stream = stream};
    json_t *outcome, *parsed;
    if (summary_new(&outcome, scratch) != PIAL_OK ||
        summary_from_text(&parsed, scratch, request, strlen(request)) != PIAL_OK)
        return;
    if (run_request(outcome, parsed, self, &listener) != PIAL_OK)
        summary_text(outcome, "error", pial_last_error());
    send_line(stream, outcome);
}
