#include "view/report/report.h"
#include "commands/command.h"
#include "commands/load/anatomy.h"
#include "commands/load/backdrop.h"
#include "io/bytes.h"
#include "io/paths.h"

#include <string.h>

static const option option_result = {.name = "result",
                                     .type = OPTION_INPUT,
                                     .value = "RESULT...",
                                     .repeatable = true,
                                     .help = "estimates or tables, as -o wrote them in .h5"};

static pial_status add_result(pial_report *report, const char *path, const pial_options *options)
{
    OWNED object *item = NULL;
    OWNED pial_estimate *changed = NULL;
    OWNED mri_scan *scan = NULL;
    TRY(io_read(&item, NOUN_ANY, path, options));
    const object *shown = item;
    if (item->noun == NOUN_ESTIMATE &&
        (option_given(options, &option_mri) || option_given(options, &option_subject))) {
        TRY(object_shallow_copy(&changed, item, sizeof *changed));
        if (!changed->unplaced)
            TRY(load_scan(&scan, changed->sources, true, options));
        SHARE(changed, mri, scan);
        shown = &changed->base;
    }
    TRY(pool_hold(MEMORY(report), shown));
    APPEND(MEMORY(report), report->results, report->count, shown);
    return PIAL_OK;
}

/* A name that the user did not choose replaces nothing but a report. */
static pial_status choose_path(const char **out, pool *memory, const char *first_result)
{
    enum { SIGNATURE = 100 };
    bytes start;
    TRY(path_with_ending(out, memory, first_result, ".html"));
    if (!path_exists(*out))
        return PIAL_OK;
    TRY(bytes_load_start(&start, memory, *out, SIGNATURE));
    if (strncmp((const char *)start.data, page_start, SIGNATURE) != 0)
        return REFUSE("%s: this file would be replaced, and is no report.\nGive a name with -o.",
                      *out);
    return PIAL_OK;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_report *report = NULL;
    string_list paths;
    const char *path = option_text(options, &option_output);
    TRY(page_check("pial report"));
    TRY(option_values(&paths, scratch, options, &option_result));
    CREATE(report, NOUN_REPORT);
    for (size_t i = 0; i < paths.count; i++)
        TRY(add_result(report, paths.items[i], options));
    if (!path) {
        TRY(choose_path(&path, scratch, paths.items[0]));
        TRY(io_write(report, path, &result->files, options));
    }
    summary_count(result->summary, "result_count", report->count);
    summary_text(result->summary, "report", path);
    SHARE(result, item, report);
    return PIAL_OK;
}

const command command_report = {
    .name = "report",
    .summary = "make one HTML file of stored results, to open offline and share",
    .description = "The page has a brain to rotate, MRI slices, a time slider, waveforms, the "
                   "peaks, the warnings and the call. Several results can be set side by side. "
                   "Without -o it is named after the first result.",
    .example = "pial report spike.h5\n"
               "pial report lcmv.h5 sloreta.h5 --subject subjects/patient7 -o both.html",
    .arguments = OPTIONS(&option_result),
    .required = 1,
    .groups = (const option_group[]){{"Slices", OPTIONS(&option_mri, &option_subject)}, {0}},
    .has_output = true,
    .output = NOUN_REPORT,
    .run = run,
};
