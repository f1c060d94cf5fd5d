#include "analysis/agreement.h"
#include "commands/load/anatomy.h"
#include "commands/localize/steps.h"
#include "io/manifest.h"
#include "study/evoked.h"
#include "study/phantom.h"
#include "view/report/report.h"

#include <string.h>

/* The response is simulated with other meshes, and a skull that conducts twice as well. */
#define ASSUMED_SKULL 0.0066
#define TRUE_SKULL 0.0132
#define TRUE_TURN 0.3

static const option option_folder = {.name = "folder",
                                     .type = OPTION_TEXT,
                                     .fallback = "pial-demo",
                                     .value = "DIR",
                                     .help = "where to put the files"};

enum { RECORDING, HEAD, CORTEX, ELECTRODES, ESTIMATE, REPORT, NAMED_FILES };

/* The last four come with the .geom. */
static const char *const file_names[] = {
    "response.edf", "head.geom",  "cortex.gii", "electrodes.tsv", "estimate.h5", "report.html",
    "head.cond",    "head-0.tri", "head-1.tri", "head-2.tri",     NULL};

typedef struct {
    const char *folder, *paths[NAMED_FILES];
} demo_files;

static pial_status choose_files(demo_files *out, pool *memory, const pial_options *options)
{
    const char *given = option_text(options, &option_folder);
    size_t length = strlen(given);
    while (length > 1 && given[length - 1] == '/')
        length--;
    TRY(pool_print(&out->folder, memory, "%s%.*s", given[0] == '-' ? "./" : "", (int)length,
                   given));
    for (size_t i = 0; i < NAMED_FILES; i++)
        TRY(pool_print(&out->paths[i], memory, "%s/%s", out->folder, file_names[i]));
    return manifest_claim(out->folder, file_names);
}

static pial_status write_inputs(evoked_response *truth, pool *memory, const demo_files *demo,
                                const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_surface *cortex = NULL;
    OWNED pial_head *assumed = NULL, *actual = NULL;
    OWNED pial_sensors *grid = NULL;
    output_files files = {.memory = scratch};
    TRY(phantom_cortex(&cortex));
    TRY(phantom_head(&assumed, 0, ASSUMED_SKULL));
    TRY(phantom_head(&actual, TRUE_TURN, TRUE_SKULL));
    TRY(phantom_grid(&grid));
    TRY(evoked_simulate(truth, memory, actual, cortex, grid,
                        option_integer(options, &option_seed)));
    TRY(io_write(truth->recording, demo->paths[RECORDING], &files, NULL));
    TRY(io_write(assumed, demo->paths[HEAD], &files, NULL));
    TRY(io_write(cortex, demo->paths[CORTEX], &files, NULL));
    TRY(io_write(grid, demo->paths[ELECTRODES], &files, NULL));
    TRY(output_commit(&files));
    return manifest_write(demo->folder, file_names);
}

/* Notes would only tell of guesses about files that were made a moment ago. */
static int pass_on_warnings(pial_message kind, const char *text, double fraction, void *user)
{
    const pial_options *caller = user;
    return kind == PIAL_MESSAGE_NOTE ? 0 : caller->callback(kind, text, fraction, caller->user);
}

/* Runs `localize`, and gives the same call as it is typed. */
static pial_status localize(pial_result **out, string_builder *typed, const demo_files *demo,
                            const pial_options *options)
{
    const char *how = option_text(options, &option_method);
    const struct {
        const option *which;
        const char *value;
    } words[] = {{&option_recording, demo->paths[RECORDING]},
                 {&option_head, demo->paths[HEAD]},
                 {&option_sources, demo->paths[CORTEX]},
                 {&option_sensors, demo->paths[ELECTRODES]},
                 {&option_frame, "mri"},
                 {&option_kind, "ecog"},
                 {&option_baseline, EVOKED_BASELINE},
                 {&option_window, EVOKED_WINDOW},
                 {&option_method, option_given(options, &option_method) ? how : NULL}};
    OWNED pial_options *call = NULL;
    const command *which;
    TRY(command_find(&which, "localize"));
    TRY(pial_options_new(&call));
    pial_options_set_callback(call, pass_on_warnings, (void *)options);
    TRY(string_append(typed, "pial localize "));
    for (size_t i = 0; i < COUNT_OF(words) && words[i].value; i++) {
        TRY(pial_options_set(call, words[i].which->name, words[i].value));
        if (i)
            TRY(string_append(typed, " --%s ", words[i].which->name));
        TRY(string_append_quoted(typed, words[i].value));
    }
    TRY(pial_options_set(call, option_output.name, demo->paths[ESTIMATE]));
    if (page_is_built())
        TRY(pial_options_set(call, option_output.name, demo->paths[REPORT]));
    TRY(command_run(out, which, call));
    return manifest_write(demo->folder, file_names);
}

static void describe_errors(json_t *summary, const pial_estimate *estimate,
                            const evoked_response *truth)
{
    const peak *first = estimate->peak_count ? estimate->peaks : NULL;
    vec3 at = truth->position;
    agreement sums = {0};
    if (first && first->waveform)
        agreement_add(&sums, truth->moments + lround(estimate->start * estimate->rate),
                      first->waveform, estimate->samples);
    bool reversed = first && dot(first->dipole.orientation, truth->direction) < 0;
    summary_numbers(summary, "true_position_mm", (double[]){at.x, at.y, at.z}, 3, 1e3);
    summary_number(summary, "error_mm", first ? 1e3 * distance(first->dipole.position, at) : NAN);
    summary_number(summary, "waveform_correlation",
                   (reversed ? -1 : 1) * agreement_correlation(&sums));
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_result *found = NULL;
    string_builder typed = {.memory = scratch};
    const method *how;
    demo_files demo;
    evoked_response truth;
    TRY(method_find(&how, option_text(options, &option_method)));
    TRY(choose_files(&demo, scratch, options));
    TRY(write_inputs(&truth, scratch, &demo, options));
    TRY(localize(&found, &typed, &demo, options));
    summary_text(result->summary, "simulated",
                 "a burst in the cortex under an 8 × 8 ECoG grid, among other activity");
    describe_estimate(result->summary, found->item);
    describe_errors(result->summary, found->item, &truth);
    summary_text(result->summary, "estimate", demo.paths[ESTIMATE]);
    summary_text(result->summary, "command", typed.text);
    summary_text(result->summary, "report", page_is_built() ? demo.paths[REPORT] : NULL);
    SHARE(result, item, found->item);
    return PIAL_OK;
}

const command command_demo = {
    .name = "demo",
    .summary = "simulate an ECoG response on a built-in head, and localise it",
    .description = "Writes a head, a folded cortex, a grid and a noisy recording as ordinary input "
                   "files, runs `pial localize` on them, and compares the result with the truth. "
                   "The recording comes from another model than the one that is inverted. It "
                   "replaces only files that it wrote itself.",
    .example = "pial demo\npial demo try-sloreta --method sloreta --seed 7",
    .arguments = OPTIONS(&option_folder),
    .groups = (const option_group[]){{"Localising", OPTIONS(&option_method)}, {0}},
    .has_output = true,
    .output = NOUN_ESTIMATE,
    .json_only = ESTIMATE_JSON_ONLY " frame channels rank orientation source value",
    .run = run,
};
