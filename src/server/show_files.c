/* A folder's files, a stretch of a recording and a stored result, for the application to draw. */
#include "commands/load/inputs.h"
#include "io/fence.h"
#include "io/folder.h"
#include "io/paths.h"
#include "server/server.h"
#include "view/report/parts.h"

#define FIRST_SECONDS 20.0

static const option option_path = {
    .name = "path", .type = OPTION_INPUT, .value = "PATH", .help = "what to show"};

static pial_status run_folder(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    string_list paths;
    const char *inside, *folder = option_text(options, &option_path);
    TRY(fence_check(folder));
    if (!path_is_folder(folder))
        return REFUSE("%s: there is no such folder.", folder);
    TRY(pool_print(&inside, scratch, "%s/", folder));
    TRY(files_beside(&paths, scratch, inside, ""));
    json_t *folders = summary_list(result->summary, "folders");
    json_t *files = summary_list(result->summary, "files");
    for (size_t i = 0; i < paths.count; i++)
        if (fence_check(paths.items[i]) == PIAL_OK)
            summary_text(path_is_folder(paths.items[i]) ? folders : files, NULL,
                         path_name(paths.items[i]));
    return PIAL_OK;
}

static pial_status run_recording(pial_result *result, const pial_options *options)
{
    OWNED pial_recording *recording = NULL;
    json_t *summary = result->summary;
    span samples;
    size_t shown;
    TRY(load_recording(&recording, options, &option_recording));
    TRY(recording_condition(&shown, recording, options));
    TRY(recording_span(&samples, recording, options, &option_window));
    if (!option_given(options, &option_window))
        samples.count = (size_t)fmin((double)samples.count, FIRST_SECONDS * recording->rate + 1);
    summary_number(summary, "rate_hz", recording->rate);
    summary_number(summary, "start_ms", 1e3 * recording->start);
    summary_number(summary, "end_ms", 1e3 * recording_time(recording, recording->samples - 1));
    summary_count(summary, "segments", recording->segment_count);
    summary_text(summary, "condition", recording->segments[shown].name);
    summary_flag(summary, "is_epoch", recording->layout == LAYOUT_EPOCHS);
    return pack_traces(summary_object(summary, "traces"), recording, shown, samples, options);
}

static pial_status run_result(pial_result *result, const pial_options *options)
{
    OWNED object *item = NULL;
    TRY(io_read_option(&item, NOUN_ANY, options, &option_path));
    return pack_result(summary_object(result->summary, "result"), item, options);
}

const command show_folder = {.name = "show-folder",
                             .example = "",
                             .arguments = OPTIONS(&option_path),
                             .required = 1,
                             .run = run_folder};

const command show_recording = {
    .name = "show-recording",
    .example = "",
    .arguments = OPTIONS(&option_recording),
    .required = 1,
    .groups = (const option_group[]){{"", recording_options},
                                     {"", OPTIONS(&option_window, &option_condition)},
                                     {0}},
    .run = run_recording};

const command show_result = {.name = "show-result",
                             .example = "",
                             .arguments = OPTIONS(&option_path),
                             .required = 1,
                             .run = run_result};
