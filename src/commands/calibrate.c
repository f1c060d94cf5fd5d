
#include "analysis/calibration/skull.h"
#include "base/order.h"
#include "commands/calibrate/load_responses.h"
#include "commands/localize/steps.h"
#include "inverse/focal/focal.h"

enum { USUAL_ROUNDS = 1000, FEW_SOURCES = 3 };
static const double STANDS_OUT = 4, WORTH_TELLING = 0.02; /* median changes; a share of the row */
static const double POOR_MISFIT = 0.5;

static const option option_self = {
    .name = "self",
    .type = OPTION_FLAG,
    .help = "find the responses' sources too, --count for each; --known is then only a start"};
static const option option_fit = {
    .name = "fit",
    .type = OPTION_TEXT,
    .choices = "diagonal|full|skull",
    .fallback = "diagonal",
    .value = "WHAT",
    .help = "what to fit (each sensor's gain, any mixing of sensors, or the skull's conductivity)"};
static pial_status set_known_sources(const calibration_inputs *inputs, pool *memory,
                                     const pial_options *options)
{
    const problem *task = inputs->task;
    OWNED gain_model *model = NULL;
    if (!inputs->by_index)
        TRY(gain_model_of_leadfield(&model, task->leadfield, NULL));
    return responses_set_known(inputs->list, memory, task, model, inputs->known, options);
}

static void describe_misfit(json_t *summary, const char *key, double misfit, response_list list)
{
    summary_number(summary, key, 100 * sqrt(misfit / responses_power(list)));
}

static pial_status fit_skull(pial_leadfield **out, json_t *summary,
                             const calibration_inputs *inputs, const pial_options *options)
{
    SCRATCH(scratch);
    skull_fit fit;
    TRY(skull_calibrate(out, &fit, inputs->list, scratch, inputs->task, inputs->known, options));
    describe_misfit(summary, "misfit_before_percent", fit.misfit_before, inputs->list);
    describe_misfit(summary, "misfit_after_percent", fit.misfit, inputs->list);
    summary_number(summary, "skull_before_s_per_m", fit.before);
    summary_number(summary, "skull_s_per_m", fit.conductivity);
    summary_numbers(summary, "skull_limits_s_per_m", (double[]){1 / fit.factor, fit.factor}, 2,
                    fit.conductivity);
    if (!fit.converged)
        say_warning(options, "the skull's conductivity did not converge.");
    if (fit.at_limit || fit.factor > 2)
        say_warning(options,
                    "these responses hardly fix the skull's conductivity%s.\nUse more of "
                    "them, from shallow sources, and check their positions.",
                    fit.at_limit ? ": it ended at the limit of what is possible" : "");
    return PIAL_OK;
}

static pial_status check_enough(const calibration_inputs *inputs, calibration_form form,
                                const pial_options *options)
{
    size_t sources = inputs->list.count * inputs->count, rank = inputs->task->rank;
    if (form == CALIBRATION_FULL && sources < FEW_SOURCES)
        return REFUSE(
            "%zu source%s too few for a full calibration of %zu independent channels.\nGive "
            "as many as those, or take --fit diagonal.",
            sources, sources == 1 ? " is" : "s are", rank);
    if (form == CALIBRATION_FULL && sources < rank)
        say_warning(
            options,
            "%zu sources are too few for a full calibration of %zu independent channels: only "
            "fields like theirs are corrected.\nGive more, or take --fit diagonal.",
            sources, rank);
    else if (sources < FEW_SOURCES)
        say_warning(options, "with so few sources, an error in their positions passes for one of "
                             "the sensors.");
    return PIAL_OK;
}

static pial_status fit_sensors(pial_leadfield **out, json_t *summary,
                               const calibration_inputs *inputs, const pial_options *options)
{
    SCRATCH(scratch);
    const problem *task = inputs->task;
    calibration_form form =
        option_is(options, &option_fit, "full") ? CALIBRATION_FULL : CALIBRATION_DIAGONAL;
    size_t rounds = most_iterations(options, USUAL_ROUNDS);
    calibration state;
    double before, after, held_out;
    TRY(check_enough(inputs, form, options));
    TRY(calibration_new(&state, scratch, task, form));
    if (inputs->known) {
        TRY(set_known_sources(inputs, scratch, options));
        TRY(calibration_fit(&state, task, inputs->list, rounds));
    }
    if (option_flag(options, &option_self))
        TRY(calibration_find(&state, inputs->list, scratch, task, inputs->count, rounds, options));
    TRY(calibration_misfit(&before, NULL, task, inputs->list));
    TRY(calibration_misfit(&after, &state, task, inputs->list));
    TRY(calibration_held_out_misfit(&held_out, form, task, inputs->list));
    describe_misfit(summary, "misfit_before_percent", before, inputs->list);
    describe_misfit(summary, "misfit_after_percent", after, inputs->list);
    describe_misfit(summary, "misfit_held_out_percent", held_out, inputs->list);
    if (!state.converged)
        warn_unconverged(options, "the calibration", rounds);
    if (held_out > 1.01 * before)
        say_warning(options,
                    "the calibration does not help with responses that were left out of it."
                    "\nKeep the lead field as it was, or give more responses.");
    if (fmax(after, held_out) > POOR_MISFIT * POOR_MISFIT * responses_power(inputs->list))
        say_warning(options,
                    "even calibrated, the sources explain the responses poorly.\nCheck their "
                    "order, their frame and --window.");
    return calibration_apply(out, &state, task);
}

static pial_status describe_change(json_t *summary, const pial_leadfield *leadfield,
                                   const problem *task, bool by_sensor)
{
    SCRATCH(scratch);
    size_t *order, channels = task->sensors->count;
    double *factors, *changes;
    ALLOCATE(scratch, factors, channels);
    ALLOCATE(scratch, changes, channels);
    ALLOCATE(scratch, order, channels);
    summary_number(summary, "change_percent",
                   100 * leadfield_change(factors, changes, leadfield, task));
    if (!by_sensor)
        return PIAL_OK;
    TRY(order_falling(order, changes, channels));
    double limit = fmax(WORTH_TELLING, STANDS_OUT * changes[order[channels / 2]]);
    json_t *outliers = summary_list(summary, "outliers"), *all = summary_list(summary, "gains");
    for (size_t c = 0; c < channels; c++) {
        json_t *row = summary_object(all, NULL);
        summary_text(row, "channel", task->sensors->channels[c].name);
        summary_number(row, "gain", factors[c]);
        summary_number(row, "change_percent", 100 * changes[c]);
    }
    for (size_t k = 0; k < channels && changes[order[k]] > limit; k++)
        summary_share(outliers, NULL, json_array_get(all, order[k]));
    return PIAL_OK;
}

static pial_status check_call(const pial_options *options)
{
    bool self = option_flag(options, &option_self);
    if (!self && !option_given(options, &option_known))
        return MISUSE(
            "calibrate needs the responses' sources.\nGive them with --known, or have them "
            "found with --self.");
    if (self && option_is(options, &option_fit, "skull"))
        return MISUSE("the skull's conductivity trades against the depth of unknown sources.\nGive "
                      "--known, without --self.");
    if (option_given(options, &option_known) && option_integer(options, &option_count) > 1)
        return MISUSE("a known response has one source.\nLeave out --count or --known.");
    return PIAL_OK;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);

    OWNED pial_leadfield *leadfield = NULL;
    calibration_inputs inputs;
    bool skull = option_is(options, &option_fit, "skull");
    json_t *summary = result->summary;
    TRY(check_call(options));
    TRY(load_responses(&inputs, scratch, options));
    summary_text(summary, "fit", option_text(options, &option_fit));
    summary_count(summary, "channels", inputs.task->sensors->count);
    summary_count(summary, "responses", inputs.list.count);
    TRY((skull ? fit_skull : fit_sensors)(&leadfield, summary, &inputs, options));
    TRY(describe_change(summary, leadfield, inputs.task, !skull));
    if (!option_given(options, &option_output))
        say_note(options, "nothing was written: add -o calibrated.h5 to keep the lead field.");
    SHARE(result, item, leadfield);
    return PIAL_OK;
}

const command command_calibrate = {
    .name = "calibrate",
    .summary = "correct a lead field from measured responses",
    .description =
        "Fits the sensors' gains, their mixing or the skull's conductivity to responses of "
        "one source each, known or found. A response is a condition of the recording, or "
        "a stretch of its window. -o writes the corrected lead field, for any method.",
    .example =
        "pial calibrate stimuli-ave.fif --leadfield cap.h5 --known sites.txt --window 15,25 -o "
        "calibrated.h5\n"
        "pial calibrate spikes.npy --leadfield cap.h5 --self --responses 80 --fit full -o "
        "calibrated.h5",
    .arguments = OPTIONS(&option_recording),
    .required = 1,
    .groups = (const option_group[]){{"Calibration",
                                      OPTIONS(&option_known, &option_self, &option_fit,
                                              &option_responses, &option_count, &option_iterations,
                                              &option_leadfield, &option_region)},
                                     {"Recording", recording_options},
                                     {"Samples", problem_options},
                                     {"Noise", noise_options},
                                     GEOMETRY_GROUPS,
                                     {0}},
    .has_output = true,
    .output = NOUN_LEADFIELD,
    .json_only = "gains",
    .run = run,
};
