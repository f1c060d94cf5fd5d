#include "commands/localize/steps.h"
#include "commands/simulate/load_scene.h"
#include "study/noise.h"
#include "study/options.h"

enum { MOST_LISTED = 100 };

static const option option_simulated_snr = {
    .name = "snr",
    .type = OPTION_NUMBER,
    .range = POSITIVE,
    .value = "X",
    .help = "the signal's RMS over the noise's (default: --noise or --background at its own level, "
            "else no noise)"};
static const option option_snr_db = {.name = "snr-db",
                                     .type = OPTION_NUMBER,
                                     .value = "X",
                                     .help = "the same in decibels: 20 is a ratio of 10"};
static const option option_truth = {
    .name = "truth",
    .type = OPTION_OUTPUT,
    .value = "FILE",
    .help = "write the active sources as an estimate: .npy is their moments × samples"};

/* NAN without one. */
static pial_status wanted_snr(double *out, const pial_options *options)
{
    if (option_given(options, &option_simulated_snr) && option_given(options, &option_snr_db))
        return MISUSE("--snr and --snr-db say the same thing.\nGive one of them.");
    if (option_given(options, &option_noise) && option_given(options, &option_background))
        return MISUSE("--noise and --background are two kinds of noise.\nGive one of them.");
    if (fabs(option_number(options, &option_snr_db)) > 300)
        return MISUSE("--snr-db must be between -300 and 300.");
    *out = option_given(options, &option_snr_db)
               ? snr_of_decibels(option_number(options, &option_snr_db))
               : option_number(options, &option_simulated_snr);
    return PIAL_OK;
}

static pial_status load_noise(noise_model *out, pool *memory, pial_sensors *sensors,
                              const pial_recording *background, const pial_options *options)
{
    OWNED pial_covariance *covariance = NULL;
    TRY(io_read_option(&covariance, NOUN_COVARIANCE, options, &option_noise));
    if (covariance)
        return noise_of_covariance(out, memory, sensors, covariance, options);
    if (background)
        return noise_of_recording(out, memory, sensors, background, options);
    *out = noise_white(sensors);
    return PIAL_OK;
}

static pial_status write_truth(output_files *files, const scene *all, const pial_options *options)
{
    SCRATCH(scratch);

    OWNED pial_estimate *truth = NULL;
    string_list paths;
    TRY(option_values(&paths, scratch, options, &option_truth));
    if (!paths.count)
        return PIAL_OK;
    TRY(scene_as_estimate(&truth, all));
    for (size_t i = 0; i < paths.count; i++)
        TRY(io_write(truth, paths.items[i], files, options));
    return PIAL_OK;
}

static void describe(json_t *summary, const scene *all, const pial_recording *recording, double snr)
{
    summary_count(summary, "channels", recording->sensors->count);
    summary_count(summary, "samples", recording->samples);
    summary_number(summary, "rate_hz", recording->rate);
    summary_count(summary, "trials", recording->segment_count);
    summary_number(summary, "snr", snr);
    summary_count(summary, "active_sources", all->count);
    json_t *list = all->count <= MOST_LISTED ? summary_list(summary, "dipoles") : NULL;
    for (size_t i = 0; list && i < all->count; i++) {
        json_t *row = summary_object(list, NULL);
        dipole one = scene_dipole(all, i);
        describe_dipole(row, &one);
        if (all->emitters[i].spread == SPREAD_PATCH)
            summary_count(row, "patch_sources", all->emitters[i].members.count);
    }
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *background = NULL;
    OWNED pial_recording *recording = NULL;
    OWNED pial_sensors *sensors = NULL;
    scene all = {0};
    noise_model noise;
    matrix signals, trials;
    double snr;
    TRY(wanted_snr(&snr, options));
    TRY(io_read_option(&background, NOUN_RECORDING, options, &option_background));
    TRY(load_times(&all.times, background, options));
    TRY(load_emitters(&all, scratch, options));
    TRY(load_moments(&all, scratch, options));
    TRY(sensors_select(&sensors, all.sensors, NULL, 0));
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        one->unit = kind_is_electrode(one->kind) ? UNIT_VOLT : one->unit;
    TRY(load_noise(&noise, scratch, sensors, background, options));
    TRY(matrix_new(&signals, scratch, sensors->count, all.times.samples));
    TRY(scene_add_signals(signals, &all));
    TRY(recording_new(&recording, sensors, MAX(option_integer(options, &option_trials), 1),
                      all.times.samples, all.times.rate));
    recording->start = all.times.start;
    recording->layout = recording->segment_count > 1 ? LAYOUT_EPOCHS : LAYOUT_CONTINUOUS;
    TRY(recording_allocate(&trials, recording));
    TRY(noisy_trials(trials, &snr, signals, &noise, options));
    TRY(write_truth(&result->files, &all, options));
    describe(result->summary, &all, recording, snr);
    if (!option_given(options, &option_output))
        say_note(options, "no recording was written: add -o simulated.h5 to keep it.");
    SHARE(result, item, recording);
    return PIAL_OK;
}

const command command_simulate = {
    .name = "simulate",
    .summary = "make the recording of chosen or moving sources",
    .description = "Sends waveforms from dipoles, patches or a dipole on a path through a head "
                   "model or a stored lead field, and adds white, covariance-shaped or recorded "
                   "noise. Dipoles may lie anywhere in the brain. -o writes the recording.",
    .example = "pial simulate --head head.geom --sensors electrodes.tsv --source -55,-10,30 "
               "--waveform burst:250,40,20 --snr 5 -o spike.edf\n"
               "pial simulate --leadfield grid.h5 --source 1200 --patch 8 --waveform sine:10 "
               "--background rest.edf -o planted.h5",
    .groups = (const option_group[]){{"Activity", emitter_options},
                                     {"Time courses", moment_options},
                                     {"Noise",
                                      OPTIONS(&option_simulated_snr, &option_snr_db, &option_noise,
                                              &option_background, &option_trials)},
                                     {"Files", OPTIONS(&option_leadfield, &option_truth)},
                                     GEOMETRY_GROUPS,
                                     {0}},
    .has_output = true,
    .output = NOUN_RECORDING,
    .run = run,
};
