#include "base/one_thread.h"
#include "base/rows.h"
#include "commands/core/long_work.h"
#include "commands/localize/steps.h"
#include "commands/study/load_rig.h"
#include "study/studies.h"

#include <string.h>

#define DECLARE_OPTIONS(type, name) extern const option *const name##_options[];
#define GROUP_OF_ROW(type, name) {#name, name##_options},

STUDIES(DECLARE_OPTIONS, study)
DEFINE_TABLE(study, studies, STUDIES);

static const option option_study = {.name = "study",
                                    .type = OPTION_TEXT,
                                    .choices = CHOICES_OF(STUDIES),
                                    .value = "STUDY",
                                    .help = "the study to run"};

static const option *const rig_options[] = {
    &option_method_list, &option_snr_list,   &option_snr_db_list,
    &option_assumed_snr, &option_leadfield,  &option_data_leadfield,
    &option_region,      &option_background, NULL};

static const study *chosen_study(const pial_options *options)
{
    size_t i = 0;
    while (studies[i + 1] && !option_is(options, &option_study, studies[i]->name))
        i++;
    return studies[i];
}

/* Whether a method that is tried takes an option, which must then suit it. */
static pial_status check_for_methods(bool *taken, const rig *setup, const char *name,
                                     const pial_options *options)
{
    for (size_t m = 0; m < setup->method_names.count; m++)
        for (const option *const *one = setup->methods[m]->options; one && *one; one++)
            if (strcmp((*one)->name, name) == 0) {
                *taken = true;
                TRY(options_check(options, OPTIONS(*one)));
            }
    return PIAL_OK;
}

/* An option of another study, or of a method that is not tried, would be passed over. */
static pial_status check_taken(const study *which, const rig *setup, const pial_options *options)
{
    for (size_t i = 0; i < options->count; i++) {
        const char *name = options->entries[i].name;
        bool shared = option_is_listed(rig_options, name);
        bool taken = (shared && which->plan) || option_is_listed(which->options, name);
        bool foreign = shared || (!which->plan && option_is_listed(noise_options, name));
        for (const study *const *row = studies; *row; row++)
            foreign |= option_is_listed((*row)->options, name);
        for (const method *const *row = methods; *row; row++)
            foreign |= option_is_listed((*row)->options, name);
        if (strcmp(name, option_assumed_snr.name) == 0) {
            taken = false;
            TRY(check_for_methods(&taken, setup, option_snr.name, NULL));
        } else if (!taken) {
            TRY(check_for_methods(&taken, setup, name, options));
        }
        if (foreign && !taken)
            return MISUSE("neither study %s nor its methods take --%s.\nLeave it out.", which->name,
                          name);
    }
    return PIAL_OK;
}

/* A head or a lead field may lie in files that no option names, so its numbers join the key. */
static pial_status plan_study(experiment *out, uint64_t *key, pool *memory, rig *setup,
                              const study *which, const pial_options *options)
{
    ONE_THREAD;
    if (which->plan) {
        TRY(load_rig(setup, memory, options));
        for (size_t s = 0; s < setup->task->sources->count; s++)
            key_add(key, &(float){(float)setup->task->strengths[s]}, sizeof(float));
        return which->plan(out, memory, setup, options);
    }
    OWNED pial_head *bare = NULL, *head = NULL;
    TRY(load_head(&bare, options));
    if (!bare)
        return MISUSE("study %s lays its sensors on a head.\nGive --head.", which->name);
    TRY(load_conductivities(&head, bare, options));
    for (const head_boundary *one = head->boundaries; one < head->boundaries + head->boundary_count;
         one++) {
        key_add(key, &(double){head_conductivity(head, one->inner)}, sizeof(double));
        key_add(key, one->mesh.vertices, one->mesh.vertex_count * sizeof(vec3));
    }
    return which->plan_on_head(out, memory, head, options);
}

static void describe_table(json_t *rows, const pial_table *table)
{
    for (size_t r = 0; r < table->rows; r++) {
        json_t *row = summary_object(rows, NULL);
        for (const table_column *one = table->columns; one < table->columns + table->column_count;
             one++)
            if (one->texts)
                summary_text(row, one->name, one->texts[r]);
            else if (one->is_key && one->numbers[r] >= 0 && one->numbers[r] < 1e15 &&
                     one->numbers[r] == floor(one->numbers[r]))
                summary_count(row, one->name, (size_t)one->numbers[r]);
            else
                summary_number(row, one->name, one->numbers[r]);
    }
}

pial_status run_study(pial_result *result, const pial_options *options, const dispatcher *ranks)
{
    SCRATCH(scratch);
    OWNED pial_table *table = NULL;
    const study *which = chosen_study(options);
    experiment plan;
    rig setup = {0};
    outcome_store *store;
    uint64_t key = 0;
    TRY(plan_study(&plan, &key, scratch, &setup, which, options));
    TRY(check_taken(which, &setup, options));
    plan.seed = option_integer(options, &option_seed);
    summary_text(result->summary, "study", which->name);
    if (setup.task) {
        bool shared = setup.truth.leadfield == setup.task->leadfield && which != &study_mismatch;
        summary_count(result->summary, "channels", setup.task->sensors->count);
        summary_count(result->summary, "sources", setup.source_count);
        summary_flag(result->summary, "same_leadfield", shared);
        if (shared)
            say_note(options, "the data and the inverse share one lead field, which flatters every "
                              "method; --data-leadfield gives the data another.");
    }
    TRY(load_journal(&store, scratch, key, NULL, ranks, options));
    TRY(experiment_run(&table, &plan, ranks, store, options));
    describe_table(summary_list(result->summary, "results"), table);
    SHARE(result, item, table);

    return PIAL_OK;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    return run_study(result, options, NULL);
}

const command command_study = {
    .name = "study",
    .summary = "try methods on simulated sources, with your own head and sensors",
    .description =
        "Runs an experiment, and gives a row for each condition, with standard errors. sweep puts "
        "a dipole at every source; pairs tries correlated pairs; detection, a few samples in "
        "noise; mismatch, a wrong head with and without calibration; grids, sizes and spacings of "
        "a grid; tracking, sources that come and go. With -o, a run that is killed goes on where "
        "it stopped.",
    .example = "pial study sweep --leadfield implant.h5 --method lcmv --snr 6,4,1 -o sweep.tsv\n"
               "pial study pairs --leadfield implant.h5 --method lcmv,rap-music,saffire",
    .arguments = OPTIONS(&option_study),
    .required = 1,
    .groups = (const option_group[]){{"Every study", OPTIONS(&option_trials, &option_journal)},
                                     {"All but grids", rig_options},
                                     STUDIES(GROUP_OF_ROW, study){"Noise", noise_options},
                                     GEOMETRY_GROUPS,
                                     {0}},
    .takes_methods = true,
    .has_output = true,
    .output = NOUN_TABLE,
    .json_only = "mean_error_se_mm mean_correlation_se missed_error_se_mm missed_distance_mm "
                 "missed_distance_se_mm depth_bias_se_mm one_found_se_percent "
                 "none_found_se_percent square_error_se condition_number_se seen_se_percent",
    .run = run};
