#include "analysis/trust.h"
#include "commands/load/backdrop.h"
#include "commands/localize/steps.h"
#include "inverse/filter.h"

static const option option_filter = {
    .name = "filter",
    .type = OPTION_INPUT,
    .value = "FILE",
    .help = "apply a stored filter, in place of a lead field and a method"};
static const option option_save_filter = {.name = "save-filter",
                                          .type = OPTION_OUTPUT,
                                          .value = "FILE",
                                          .help = "store a linear method's filter, as .h5"};
static const option option_courses = {.name = "courses",
                                      .type = OPTION_OUTPUT,
                                      .value = "FILE",
                                      .help =
                                          "write a time course for each region, as a recording"};

/* Whatever went into a filter is fixed, so an option that would change it must not pass unheeded.
 */
static pial_status refuse_settled_options(const pial_options *options)
{
    const option *const *const open[] = {
        recording_options, problem_options,
        OPTIONS(&option_recording, &option_filter, &option_output, &option_threads, &option_seed,
                &option_reference, &option_no_spread, &option_courses, &option_course_mode,
                &option_regions, &option_mri, FILTER_OPTIONS)};
    for (size_t i = 0; i < options->count; i++) {
        bool allowed = false;
        for (size_t k = 0; k < COUNT_OF(open); k++)
            allowed |= option_is_listed(open[k], options->entries[i].name);
        if (!allowed)
            return MISUSE(
                "--%s cannot change a stored --filter.\nLeave it out, or make the filter again.",
                options->entries[i].name);
    }
    return PIAL_OK;
}

static pial_status apply_stored(pial_estimate **out, problem **task, const pial_options *options)
{
    OWNED pial_recording *recording = NULL;
    OWNED pial_filter *filter = NULL;
    TRY(refuse_settled_options(options));
    TRY(load_recording(&recording, options, &option_recording));
    TRY(io_read_option(&filter, NOUN_FILTER, options, &option_filter));
    TRY(problem_of_filter(task, filter, recording, options));
    if (filter->map)
        say_note(options,
                 "%s: the peaks are where this beamformer found them when it was made; their "
                 "waveforms are this recording's.",
                 name_of(filter));
    TRY(filter_solve(out, filter, *task, options));
    (*out)->method = filter->method;
    return finish_estimate(*out, *task, options);
}

static pial_status apply_method(pial_estimate **out, problem **task, const pial_options *options)
{
    OWNED pial_recording *recording = NULL;
    const method *how;
    TRY(method_choose(&how, options, NULL));
    if (option_given(options, &option_save_filter)) {
        if (!how->filter)
            return MISUSE("--method %s is not linear, so it has no filter to store.\nChoose a "
                          "beamformer or a minimum norm.",
                          how->name);
        TRY(io_check_output(NOUN_FILTER, option_text(options, &option_save_filter)));
    }
    TRY(load_recording(&recording, options, &option_recording));
    TRY(load_problem(task, recording, how, options));
    return localize_problem(out, how, *task, options);
}

static pial_status write_courses(pial_result *result, const pial_estimate *estimate,
                                 const problem *task, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *courses = NULL;
    region_list regions;
    TRY(load_regions(&regions, scratch, task->sources, options));
    if (!regions.count)
        return REFUSE("--courses needs regions, and these sources have none.\nGive --regions, or "
                      "an --atlas.");
    /* A filter that gives one value for the whole window gives a power. */
    bool is_signed = task->components == 1 && estimate->samples >= task->window.count;
    TRY(region_courses(&courses, estimate, regions, task->usable, is_signed, options));
    json_t *names = summary_list(result->summary, "regions");
    for (size_t r = 0; r < regions.count; r++)
        summary_text(names, NULL, regions.items[r].name);
    return io_write(courses, option_text(options, &option_courses), &result->files, options);
}

static pial_status run(pial_result *result, const pial_options *options)
{
    OWNED problem *task = NULL;
    OWNED pial_estimate *estimate = NULL;
    if (option_given(options, &option_courses))
        TRY(io_check_output(NOUN_RECORDING, option_text(options, &option_courses)));
    else if (option_given(options, &option_regions) || option_given(options, &option_course_mode))
        return MISUSE("--regions and --course-mode go with --courses FILE.\nTo search in one "
                      "region, give --region.");
    TRY((option_given(options, &option_filter) ? apply_stored : apply_method)(&estimate, &task,
                                                                              options));
    TRY(add_backdrop(estimate, task, options));
    describe_estimate(result->summary, estimate);
    SHARE(result, item, estimate);
    if (option_given(options, &option_save_filter))
        TRY(io_write(estimate->filter, option_text(options, &option_save_filter), &result->files,
                     options));
    return option_given(options, &option_courses) ? write_courses(result, estimate, task, options)
                                                  : PIAL_OK;
}

static const option *const result_options[] = {
    &option_no_spread, &option_save_filter, &option_filter, &option_courses,
    &option_regions,   &option_course_mode, &option_mri,    NULL};

const command command_localize = {
    .name = "localize",
    .summary = "find where in the brain a recorded signal came from",
    .description = "Explains a window of the recording by sources, from a stored lead field or "
                   "straight from the geometry, and lists the peaks. -o writes the whole estimate.",
    .example = "pial localize spike.edf --head head.geom --sources cortex.gii --sensors "
               "electrodes.tsv --kind ecog --baseline 0,400 --window 450,600\n"
               "pial localize tone-ave.fif --leadfield sample-fwd.fif --noise noise-cov.fif "
               "--method dspm -o tone.stc",
    .arguments = OPTIONS(&option_recording),
    .required = 1,
    .groups =
        (const option_group[]){PROBLEM_GROUPS, {"Filters, regions and trust", result_options}, {0}},
    .takes_methods = true,
    .has_output = true,
    .output = NOUN_ESTIMATE,
    .json_only = ESTIMATE_JSON_ONLY,
    .run = run,
};
