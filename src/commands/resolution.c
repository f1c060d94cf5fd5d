#include "analysis/resolution.h"
#include "analysis/atlas.h"
#include "commands/core/source_maps.h"
#include "commands/load/place.h"
#include "commands/localize/steps.h"

#include <string.h>

static const struct {
    const char *name, *column, *unit;
    double factor; /* from SI */
} metrics[METRIC_COUNT] = {
    {"peak-error", "peak_error_m", "mm", 1e3},
    {"cog-error", "cog_error_m", "mm", 1e3},
    {"peak-cog-error", "peak_cog_error_m", "mm", 1e3},
    {"spread", "spread_m", "mm", 1e3},
    {"max-radius", "max_radius_m", "mm", 1e3},
    {"area", "area", "share", 1},
    {"peak-amplitude", "peak_amplitude", "share", 1},
    {"overall-amplitude", "overall_amplitude", "share", 1},
    {"sensitivity", "sensitivity_Am", "nAm", 1e9},
};

static const option option_function = {
    .name = "function",
    .type = OPTION_TEXT,
    .choices = "psf|ctf",
    .fallback = "psf",
    .value = "HOW",
    .help = "where a source is seen (point spread), or what is seen at it (cross-talk)"};
static const option option_metric = {.name = "metric",
                                     .type = OPTION_LIST,
                                     .choices =
                                         "peak-error|cog-error|peak-cog-error|spread|max-radius|"
                                         "area|peak-amplitude|overall-amplitude|sensitivity",
                                     .value = "A,B",
                                     .help = "what to measure at each source (default: all)"};
static const option option_fraction = {
    .name = "fraction",
    .type = OPTION_NUMBER,
    .range = FRACTION,
    .fallback = "0.5",
    .value = "X",
    .help = "max-radius and area count what exceeds this share of a function's greatest value"};
static const option option_versus = {.name = "versus",
                                     .type = OPTION_TEXT,
                                     .value = "NAME=VALUE",
                                     .repeatable = true,
                                     .help = "subtract the result with this option changed, as in "
                                             "method=sloreta or pick=meg; repeatable"};

static const option *const resolution_options[] = {&option_function,
                                                   &option_metric,
                                                   &option_fraction,
                                                   &option_detection,
                                                   &option_source,
                                                   &option_versus,
                                                   NULL};

extern const command command_resolution;

/* One method on one set of sensors. */
typedef struct {
    const method *how;
    const pial_sources *sources;
    const pial_sensors *sensors;
    size_t *chosen, chosen_count; /* the sources of --source */
    matrix metrics, maps;
} analysis;

static pial_status choose_sources(analysis *found, pool *memory, const problem *task,
                                  const pial_options *options)
{
    string_list texts;
    TRY(option_values(&texts, memory, options, &option_source));
    for (size_t i = 0; i < texts.count; i++) {
        place where;
        TRY(parse_place(&where, texts.items[i], task->sources));
        if (norm(where.direction) > 0)
            return MISUSE("--source %s: a function takes no direction.\nGive an index, or X,Y,Z.",
                          texts.items[i]);
        size_t source = where.source != NO_INDEX
                            ? where.source
                            : nearest_source(task->sources, task->usable, where.position);
        if (source == NO_INDEX || !task->usable[source])
            return REFUSE("--source %s is unused, or outside --region.\nChoose another.",
                          texts.items[i]);
        double away = distance(task->sources->positions[source], where.position);
        if (away > 0.01)
            say_warning(options, "--source %s is %.0f mm from the nearest of the sources.",
                        texts.items[i], 1e3 * away);
        APPEND(memory, found->chosen, found->chosen_count, source);
    }
    return PIAL_OK;
}

static pial_status draw_maps(analysis *found, pool *memory, const pial_filter *filter,
                             resolution_plan *plan)
{
    matrix rows;
    bool *marks;
    ALLOCATE(memory, marks, found->sources->count);
    TRY(matrix_new(&rows, memory, found->chosen_count, found->sources->count));
    TRY(matrix_new(&found->maps, memory, rows.columns, rows.rows));
    for (size_t i = 0; i < found->chosen_count; i++) {
        TRY(resolution_map(row_of(rows, i), filter, plan->function, found->chosen[i]));
        marks[found->chosen[i]] = true;
    }
    matrix_transpose(found->maps, rows);
    plan->marks = marks;
    return PIAL_OK;
}

static pial_status analyze(analysis *out, pool *memory, resolution_plan plan, const analysis *first,
                           const pial_options *options)
{
    OWNED pial_recording *recording = NULL;
    OWNED problem *task = NULL;
    OWNED pial_filter *filter = NULL;
    *out = (analysis){0};
    TRY(method_choose(&out->how, options, first ? first->how->options : NULL));
    if (!out->how->filter)
        return MISUSE("--method %s is not linear, so it has no resolution matrix.\n`pial study` "
                      "measures it by simulation.",
                      out->how->name);
    TRY(load_recording(&recording, options, &option_recording));
    TRY(load_problem(&task, recording, out->how, options));
    TRY(pool_hold(memory, task->sources));
    out->sources = task->sources;
    TRY(pool_hold(memory, out->sensors = task->sensors));
    for (size_t s = 0; first && s < out->sources->count; s++)
        if (first->sources->count != out->sources->count ||
            distance(first->sources->positions[s], out->sources->positions[s]) > 1e-4)
            return REFUSE("--versus leads to other sources, so there is no difference to "
                          "take.\nGive both the same --sources.");
    if (plan.wanted[SENSITIVITY])
        note_assumed_noise(task, options);
    TRY(choose_sources(out, memory, task, options));
    TRY(out->how->filter(&filter, task, options));
    if (out->chosen_count)
        TRY(draw_maps(out, memory, filter, &plan));
    TRY(matrix_new(&out->metrics, memory, task->sources->count, METRIC_COUNT));
    return resolution_measure(out->metrics, filter, task, &plan, options);
}

/* The options as --versus changes them; NULL without it. */
static pial_status other_options(pial_options **out, const pial_options *options)
{
    SCRATCH(scratch);
    string_list changes;
    TRY(option_values(&changes, scratch, options, &option_versus));
    if (changes.count)
        TRY(options_copy(out, options));
    for (size_t i = 0; i < changes.count; i++) {
        const char *change = changes.items[i], *equals = strchr(change, '='), *name;
        const option *declared;
        if (!equals)
            return MISUSE("--versus takes an option and its other value, not \"%s\".\nFor example: "
                          "--versus method=sloreta",
                          change);
        TRY(pool_print(&name, scratch, "%.*s", (int)(equals - change), change));
        TRY(command_option(&declared, &command_resolution, name));
        if (declared->type == OPTION_OUTPUT ||
            option_is_listed(OPTIONS(&option_versus, &option_metric, &option_source), name))
            return MISUSE("--versus cannot change --%s.", name);
        options_remove(*out, name);
        if (equals[1])
            TRY(pial_options_set(*out, name, equals + 1));
        TRY(options_check(*out, OPTIONS(declared)));
    }
    return PIAL_OK;
}

static pial_status choose_metrics(resolution_metric **out, size_t *count, pool *memory,
                                  const pial_options *options)
{
    string_list names;
    bool few = option_given(options, &option_source);
    TRY(option_values(&names, memory, options, &option_metric));
    for (size_t i = 0; i < MAX(names.count, 1); i++)
        for (resolution_metric which = 0; which < METRIC_COUNT; which++) {
            bool relative = which == PEAK_AMPLITUDE || which == OVERALL_AMPLITUDE;
            if (names.count ? !same_text(names.items[i], metrics[which].name) : few && relative)
                continue;
            if (few && relative)
                return MISUSE("%s is relative to all sources.\nLeave out --source.",
                              metrics[which].name);
            APPEND(memory, *out, *count, which);
        }
    return PIAL_OK;
}

static resolution_plan plan_of(const resolution_metric *wanted, size_t count,
                               const pial_options *options)
{
    resolution_plan plan = {.function = option_is(options, &option_function, "ctf") ? CROSS_TALK
                                                                                    : POINT_SPREAD,
                            .share = option_number(options, &option_fraction)};
    for (size_t i = 0; i < count; i++)
        plan.wanted[wanted[i]] = true;
    return plan;
}

/* "Point spread of mne, less that with method=sloreta". */
static pial_status title_of(const char **out, pool *memory, const method *how,
                            const pial_options *options)
{
    string_builder title = {.memory = memory};
    string_list changes;
    TRY(option_values(&changes, memory, options, &option_versus));
    TRY(string_append(&title, "%s of %s",
                      option_is(options, &option_function, "ctf") ? "Cross-talk" : "Point spread",
                      how->name));
    for (size_t i = 0; i < changes.count; i++)
        TRY(string_append(&title, "%s %s", i ? " and" : ", less that with", changes.items[i]));
    *out = title.text;
    return PIAL_OK;
}

static pial_status offer(pial_result *result, const analysis *found,
                         const resolution_metric *wanted, size_t count, const pial_options *options)
{
    SCRATCH(scratch);
    const char **names;
    matrix columns;
    ALLOCATE(scratch, names, count + found->chosen_count);
    TRY(matrix_new(&columns, scratch, found->metrics.rows, count));
    json_t *all = summary_object(result->summary, "metrics");
    for (size_t i = 0; i < count; i++) {
        json_t *one = summary_object(all, metrics[wanted[i]].name);
        TRY(describe_column(one, found->metrics, wanted[i], metrics[wanted[i]].factor));
        summary_text(one, "unit", metrics[wanted[i]].unit);
        matrix_copy(matrix_columns(columns, i, 1), matrix_columns(found->metrics, wanted[i], 1));
        names[i] = metrics[wanted[i]].column;
    }
    json_t *maps = found->chosen_count ? summary_list(result->summary, "maps") : NULL;
    for (size_t i = 0; i < found->chosen_count; i++) {
        json_t *row = summary_object(maps, NULL);
        vec3 position = found->sources->positions[found->chosen[i]];
        summary_count(row, "source", found->chosen[i]);
        summary_numbers(row, "position_mm", (double[]){position.x, position.y, position.z}, 3, 1e3);
        TRY(pool_print(&names[i], scratch, "source_%zu", found->chosen[i]));
    }
    source_maps offered = {found->sources, found->sensors,
                           found->chosen_count ? found->maps : columns, names,
                           .is_difference = option_given(options, &option_versus)};
    TRY(title_of(&offered.title, scratch, found->how, options));
    return offer_source_maps(result, offered, options);
}

static pial_status run(pial_result *result, const pial_options *given)
{
    SCRATCH(scratch);
    OWNED pial_options *options = NULL, *other = NULL;
    resolution_metric *wanted = NULL;
    size_t count = 0;
    analysis first, second;
    TRY(options_copy(&options, given));
    if (!option_given(options, &option_method) && !option_given(options, &option_recording) &&
        !option_given(options, &option_data_covariance))
        TRY(pial_options_set(options, option_method.name, "mne"));
    TRY(check_source_map_outputs(options));
    TRY(other_options(&other, options));
    TRY(choose_metrics(&wanted, &count, scratch, options));
    TRY(analyze(&first, scratch, plan_of(wanted, count, options), NULL, options));
    summary_text(result->summary, "method", first.how->name);
    summary_text(result->summary, "function", option_text(options, &option_function));
    summary_count(result->summary, "channels", first.sensors->count);
    summary_count(result->summary, "sources", first.sources->count);
    if (other) {
        TRY(analyze(&second, scratch, plan_of(wanted, count, other), &first, other));
        vector_add(first.metrics.data, -1, second.metrics.data, first.metrics.rows * METRIC_COUNT);
        vector_add(first.maps.data, -1, second.maps.data, first.maps.rows * first.maps.columns);
        json_t *versus = summary_object(result->summary, "versus");
        summary_text(versus, "method", second.how->name);
        summary_count(versus, "channels", second.sensors->count);
    }
    return offer(result, &first, wanted, count, options);
}

const command command_resolution = {
    .name = "resolution",
    .summary = "say how sharply a linear method sees each source",
    .description =
        "Measures the point spread or the cross-talk of every source. -o writes sources × metrics "
        "in SI units; with --source, the functions themselves. A beamformer needs the recording "
        "that it adapts to. Without one the method is mne unless you name another.",
    .example =
        "pial resolution --leadfield grid.h5 --method sloreta --metric peak-error,spread -o "
        "grid.tsv\n"
        "pial resolution --leadfield sample-fwd.fif --noise noise-cov.fif --versus pick=meg -o "
        "gain.stc\n"
        "pial resolution --leadfield grid.h5 --function ctf --source -40,-20,55 -o cross-talk.gii",
    .arguments = OPTIONS(&option_recording),
    .groups = (const option_group[]){{"Resolution", resolution_options}, PROBLEM_GROUPS, {0}},
    .takes_methods = true,
    .has_output = true,
    .output = NOUN_ANY,
    .run = run,
};
