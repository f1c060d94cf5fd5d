#include "commands/command.h"
#include "commands/prepare/steps.h"
#include "inverse/problem.h"
#include "signal/reference.h"

static const option option_reject = {
    .name = "reject",
    .type = OPTION_LIST,
    .value = "X,KIND=X",
    .help = "drop a trial in which a good channel spans more than this: µV for electrodes, or by "
            "kind, as in eog=250 (µV), mag=4000 (fT), grad=4000 (fT/cm)"};
static const option option_covariance = {.name = "covariance",
                                         .type = OPTION_OUTPUT,
                                         .value = "FILE",
                                         .help = "write the noise covariance of one trial"};
static const option option_covariance_method = {.name = "covariance-method",
                                                .type = OPTION_TEXT,
                                                .choices = "empirical|diagonal|shrunk",
                                                .fallback = "empirical",
                                                .value = "HOW",
                                                .help = "how the covariance is estimated"};
static const option option_noise_window = {
    .name = "noise-window",
    .type = OPTION_NUMBERS,
    .count = 2,
    .unit = IN_MS,
    .value = "A,B",
    .help = "the part of a trial for the covariance, if not the baseline or all up to 0"};

static pial_status add_limit(double *limits, const char *word, const pial_sensors *sensors)
{
    SCRATCH(scratch);
    string_list parts = {0};
    double value;
    TRY(split_text(&parts, scratch, word, '='));
    channel_kind named = parts.count == 2 ? kind_named(parts.items[0]) : KIND_UNKNOWN;
    if (parts.count != (named ? 2U : 1U) || named >= KIND_TRIGGER ||
        !parse_number(&value, parts.items[parts.count - 1]) || !(value > 0))
        return MISUSE("--reject takes a positive number, or a kind and one, not \"%s\".\nFor "
                      "example: --reject 150, or --reject eeg=150,eog=250,mag=4000,grad=4000.",
                      word);
    size_t affected = 0;
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        if (named ? one->kind == named || (!one->kind && kind_is_electrode(named))
                  : is_potential(one)) {
            limits[one->kind] = value * (named == KIND_GRAD                                 ? 1e-13
                                         : named == KIND_MAG || named == KIND_MEG_REFERENCE ? 1e-15
                                                                                            : 1e-6);
            affected++;
        }
    if (!affected)
        return REFUSE("--reject %s applies to none of the channels.\nName a kind that they have, "
                      "as in mag=4000 (fT) or grad=4000 (fT/cm).",
                      word);
    return PIAL_OK;
}

static pial_status read_screening(screening *out, const trial_set *set, const pial_options *options)
{
    SCRATCH(scratch);
    string_list limits;
    *out = (screening){.method = option_is(options, &option_covariance_method, "shrunk")
                                     ? COVARIANCE_SHRUNK
                                 : option_is(options, &option_covariance_method, "diagonal")
                                     ? COVARIANCE_DIAGONAL
                                     : COVARIANCE_EMPIRICAL};
    TRY(option_values(&limits, scratch, options, &option_reject));
    for (size_t i = 0; i < limits.count; i++)
        TRY(add_limit(out->limits, limits.items[i], set->source->sensors));
    if (!option_given(options, &option_covariance))
        return PIAL_OK;
    TRY(span_in_trial(&out->noise, set, options, &option_noise_window));
    if (!out->noise.count)
        out->noise = set->baseline;
    if (!out->noise.count && set->start < 0)
        out->noise.count = MIN((size_t)round(-set->start * set->source->rate) + 1, set->samples);
    return PIAL_OK;
}

static pial_status screen(screened *out, pool *memory, trial_set *set, const screening *how,
                          const pial_options *options)
{
    trials_check_place(set);
    TRY(trials_screen(out, memory, set, how, options));
    return check_trials_left(set, out, options);
}

static pial_status write_covariance(pial_result *result, const screened *found,
                                    const pial_options *options)
{
    SCRATCH(scratch);
    const pial_covariance *covariance = found->covariance;
    string_list paths;
    size_t channels = covariance->sensors->count;
    TRY(option_values(&paths, scratch, options, &option_covariance));
    for (size_t i = 0; i < paths.count; i++)
        TRY(io_write(covariance, paths.items[i], &result->files, options));
    summary_count(result->summary, "noise_degrees_of_freedom",
                  (size_t)covariance->degrees_of_freedom);
    if (option_is(options, &option_covariance_method, "shrunk"))
        summary_number(result->summary, "shrinkage", found->shrinkage);
    if (option_is(options, &option_covariance_method, "empirical") &&
        covariance->degrees_of_freedom < 10 * (double)channels)
        say_warning(options,
                    "%.0f samples of noise are few for the covariance of %zu channels. Consider "
                    "--covariance-method shrunk.",
                    covariance->degrees_of_freedom, channels);
    return PIAL_OK;
}

static pial_status prepare_trials(pial_result *result, trial_set *set, bool single,
                                  const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *epochs = NULL;
    screening how;
    screened found;
    TRY(read_screening(&how, set, options));
    bool wants_covariance = option_given(options, &option_covariance);
    if (wants_covariance && set->source->layout == LAYOUT_AVERAGES)
        return REFUSE("%s: it holds averages, and a covariance needs single trials.\nGive the raw "
                      "recording, or let `localize --baseline` estimate the noise.",
                      name_of(set->source));
    if (wants_covariance && !how.noise.count)
        return MISUSE("the trials start at or after their events, so it is not clear what is "
                      "noise.\nGive --noise-window or --baseline.");
    how.averages = !single;
    TRY(screen(&found, scratch, set, &how, options));
    TRY(describe_trials(result->summary, set, options));
    if (wants_covariance)
        TRY(write_covariance(result, &found, options));
    if (single)
        TRY(trials_recording(&epochs, set));
    SHARE(result, item, single ? epochs : found.average);
    return PIAL_OK;
}

/* Without events the recording stays continuous. For a covariance it is screened in short pieces.
 */
static pial_status prepare_continuous(pial_result *result, const trial_set *set,
                                      const pial_options *options)
{
    const double piece_seconds = 0.2;
    SCRATCH(scratch);
    OWNED pial_recording *recording = NULL;
    TRY(trials_recording(&recording, set));
    recording->layout = LAYOUT_CONTINUOUS;
    SHARE(result, item, recording);
    summary_count(result->summary, "trials", 1);
    summary_count(result->summary, "rejected", 0);
    if (!option_given(options, &option_covariance))
        return option_given(options, &option_reject)
                   ? MISUSE("--reject drops trials, and without --event there are none.\nGive "
                            "--event, or leave out --reject.")
                   : PIAL_OK;
    screening how;
    screened found;
    trial_set noise = *set, pieces;
    trial part = set->trials[0];
    TRY(read_screening(&how, set, options));
    part.first += (int64_t)how.noise.first;
    noise.trials = &part;
    noise.samples = how.noise.count ? how.noise.count : set->samples;
    size_t samples = MIN((size_t)ceil(piece_seconds * set->source->rate), noise.samples);
    TRY(trials_as_pieces(&pieces, scratch, &noise, samples, samples));
    how.noise = (span){0, samples};
    how.noise_is_continuous = true;
    TRY(screen(&found, scratch, &pieces, &how, options));
    return write_covariance(result, &found, options);
}

/* Refuses a name for the covariance before the work; and an output named as epochs asks for them.
 */
static pial_status read_outputs(bool *single, const pial_options *options)
{
    SCRATCH(scratch);
    string_list paths;
    TRY(option_values(&paths, scratch, options, &option_covariance));
    for (size_t i = 0; i < paths.count; i++)
        TRY(io_check_output(NOUN_COVARIANCE, paths.items[i]));
    if (!paths.count && (option_given(options, &option_covariance_method) ||
                         option_given(options, &option_noise_window)))
        return MISUSE("--covariance-method and --noise-window need --covariance FILE.");
    *single = option_flag(options, &option_single_trials);
    TRY(option_values(&paths, scratch, options, &option_output));
    *single |= paths.count == 1 && ends_with(paths.items[0], "epo.fif");
    return PIAL_OK;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *raw = NULL, *clean = NULL;
    trial_set set;
    bool single;
    TRY(read_outputs(&single, options));
    TRY(load_raw(&raw, options));
    bool continuous = raw->layout == LAYOUT_CONTINUOUS && !option_given(options, &option_event);
    if (single && (continuous || raw->layout == LAYOUT_AVERAGES))
        return MISUSE(
            "single trials need --event and a continuous recording, or a file of epochs.");
    TRY(clean_recording(&clean, raw, continuous || single, options));
    TRY(find_trials(&set, scratch, raw, clean, single, options));
    summary_count(result->summary, "channels", clean->sensors->count);
    summary_count(result->summary, "samples", set.samples);
    summary_number(result->summary, "rate_hz", clean->rate);
    summary_number(result->summary, "start_ms", 1e3 * set.start);
    return continuous ? prepare_continuous(result, &set, options)
                      : prepare_trials(result, &set, single, options);
}

const command command_prepare = {
    .name = "prepare",
    .summary = "filter a raw recording, cut it into trials and average them",
    .description =
        "The steps run in this order: --pick, --notch and --band, --resample, --reference, trials "
        "at --event, --baseline, --reject. Each runs only if it is asked for. "
        "--window is -200,500 around an event unless given. -o writes the average of each "
        "condition, the single trials or, without --event, the continuous recording. "
        "--reference also takes several channels, whose mean it subtracts, or bipolar.",
    .example =
        "pial prepare raw.edf --kind ecog --event tone --notch 50 --band 1,40 --baseline -200,0 "
        "--reject 300 "
        "-o tone-ave.fif --covariance noise-cov.fif\n"
        "pial prepare raw.edf --band 70,150 --reference average --window 60000,90000 -o seizure.h5",
    .arguments = OPTIONS(&option_recording),
    .required = 1,
    .groups =
        (const option_group[]){
            {"Signals", OPTIONS(&option_pick, &option_notch, &option_band, &option_resample,
                                &option_reference)},
            {"Trials", OPTIONS(&option_event, &option_events, &option_trigger, &option_window,
                               &option_baseline, &option_reject, &option_single_trials)},
            {"Noise", OPTIONS(&option_covariance, &option_covariance_method, &option_noise_window)},
            {"Recording", recording_options},
            {0}},
    .has_output = true,
    .output = NOUN_RECORDING,
    .run = run,
};
