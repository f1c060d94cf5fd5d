#include "signal/spectrum.h"
#include "commands/command.h"
#include "commands/load/inputs.h"
#include "model/table.h"
#include "signal/cutting.h"
#include "signal/derived.h"

static const option option_piece_length = {
    .name = "piece-length",
    .type = OPTION_NUMBER,
    .unit = IN_MS,
    .range = POSITIVE,
    .fallback = "2000",
    .value = "X",
    .help = "of each piece that is transformed; 2000 gives steps of 0.5 Hz"};
static const option option_overlap = {.name = "overlap",
                                      .type = OPTION_NUMBER,
                                      .range = FRACTION,
                                      .fallback = "0.5",
                                      .value = "X",
                                      .help = "the share of a piece that the next one covers too"};

/* A density's unit, and the unit in which people read an amplitude. */
static const struct {
    const char *density, *amplitude_key;
    double factor;
} units[] = {[UNIT_NONE] = {"per_hz", "rms", 1},
             [UNIT_VOLT] = {"V2_per_hz", "rms_uV", 1e6},
             [UNIT_TESLA] = {"T2_per_hz", "rms_fT", 1e15},
             [UNIT_TESLA_PER_METRE] = {"T2_per_m2_hz", "rms_fT_per_cm", 1e13}};

static pial_status pick_channels(pial_recording **out, const pial_recording *raw,
                                 const pial_options *options)
{
    SCRATCH(scratch);
    bool *kept;
    ALLOCATE(scratch, kept, raw->sensors->count);
    TRY(sensors_pick(kept, raw->sensors, options));
    for (size_t i = 0; i < raw->sensors->count && !option_given(options, &option_pick); i++)
        kept[i] = raw->sensors->channels[i].kind != KIND_TRIGGER;
    return recording_keep_channels(out, raw, kept);
}

/* All epochs unless --condition names some; one average. */
static pial_status find_pieces(trial_set *out, pool *memory, const pial_recording *recording,
                               const pial_options *options)
{
    trial_set whole;
    span part;
    size_t chosen, count = 0;
    TRY(recording_span(&part, recording, options, &option_window));
    TRY(recording_condition(&chosen, recording, options));
    TRY(trials_of_segments(&whole, memory, recording, (string_list){0}, part, true));
    bool epoched = recording->layout == LAYOUT_EPOCHS;
    const char *condition = option_text(options, &option_condition);
    for (size_t k = 0; k < whole.count; k++) {
        const char *name = recording->segments[k].name;
        if (k == chosen || (epoched && (!condition || (name && same_text(name, condition)))))
            whole.trials[count++] = whole.trials[k];
    }
    whole.count = count;
    double samples = round(option_number(options, &option_piece_length) * recording->rate);
    if (samples > (double)part.count && option_given(options, &option_piece_length))
        return REFUSE("%s: --piece-length is more than the %.10g ms that there are.",
                      name_of(recording), floor(1e3 * (double)part.count / recording->rate));
    samples = fmin(samples, (double)part.count);
    if (samples < 4)
        return REFUSE(
            "%s: a spectrum needs pieces of at least 4 samples.\nGive a longer --piece-length "
            "or --window.",
            name_of(recording));
    double step = fmax(samples - floor(samples * option_number(options, &option_overlap)), 1);
    TRY(trials_as_pieces(out, memory, &whole, (size_t)samples, (size_t)step));
    trials_check_place(out);
    return PIAL_OK;
}

static pial_status band_bins(span *out, size_t bins, double step, const pial_options *options)
{
    double band[2] = {0};
    option_numbers(band, 2, options, &option_band);
    double first = ceil(band[0] / step - 1e-6),
           last = fmin(band[1] > 0 ? floor(band[1] / step + 1e-6) : INFINITY, (double)bins - 1);
    if (first > last)
        return REFUSE("--band %s holds none of the frequencies, which run to %g Hz in steps of %g.",
                      option_text(options, &option_band), (double)(bins - 1) * step, step);
    *out = (span){(size_t)first, (size_t)(last - first) + 1};
    return PIAL_OK;
}

static pial_status add_channel(pial_table *table, json_t *rows, const channel *one,
                               const double *power, double step)
{
    SCRATCH(scratch);
    const double *frequencies = table->columns[0].numbers;
    const char *heading;
    double *column, total = 0;
    size_t peak = 0;
    TRY(pool_print(&heading, scratch, "%s_%s", one->name, units[one->unit].density));
    TRY(table_add_numbers(&column, table, heading, false));
    for (size_t k = 0; k < table->rows; k++) {
        column[k] = power[k];
        total += power[k] * step;
        peak = power[k] > power[peak] ? k : peak;
    }
    json_t *row = summary_object(rows, NULL);
    summary_text(row, "channel", one->name);
    summary_number(row, "peak_hz", total > 0 ? frequencies[peak] : NAN);
    summary_number(row, units[one->unit].amplitude_key, sqrt(total) * units[one->unit].factor);
    return PIAL_OK;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *raw = NULL, *recording = NULL;
    OWNED pial_table *table = NULL;
    trial_set pieces;
    matrix power;
    span bins;
    size_t kept = 0;
    TRY(load_recording(&raw, options, &option_recording));
    TRY(pick_channels(&recording, raw, options));
    TRY(find_pieces(&pieces, scratch, recording, options));
    for (size_t i = 0; i < pieces.count; i++)
        kept += pieces.trials[i].fate == KEPT;
    if (!kept)
        return REFUSE("%s: no piece of that length is free of breaks and bad spans.\nGive a "
                      "shorter --piece-length.",
                      name_of(raw));
    double step = recording->rate / (double)pieces.samples, *frequencies;
    TRY(band_bins(&bins, pieces.samples / 2 + 1, step, options));
    TRY(spectrum_welch(&power, scratch, &pieces, options));
    TRY(table_new(&table, bins.count));
    TRY(table_add_numbers(&frequencies, table, "frequency_hz", true));
    for (size_t k = 0; k < bins.count; k++)
        frequencies[k] = (double)(bins.first + k) * step;
    summary_count(result->summary, "channels", power.rows);
    summary_count(result->summary, "pieces", kept);
    summary_number(result->summary, "step_hz", step);
    summary_numbers(result->summary, "frequencies_hz", frequencies, bins.count, 1);
    json_t *rows = summary_list(result->summary, "spectra");
    for (size_t i = 0; i < power.rows; i++)
        TRY(add_channel(table, rows, &recording->sensors->channels[i], &AT(power, i, bins.first),
                        step));
    SHARE(result, item, table);
    return PIAL_OK;
}

const command command_spectrum = {
    .name = "spectrum",
    .summary = "estimate the power spectrum of each channel",
    .description =
        "Welch's method: the mean power density of overlapping pieces under a Hann window, without "
        "those that meet a bad span or a break. "
        "It shows each channel's strongest frequency and its amplitude within --band. -o writes a "
        "row for each frequency and a column for each channel, in SI units squared per Hz.",
    .example = "pial spectrum raw.edf --band 1,150 -o spectra.tsv",
    .arguments = OPTIONS(&option_recording),
    .required = 1,
    .groups = (const option_group[]){{"Spectrum", OPTIONS(&option_pick, &option_band,
                                                          &option_window, &option_condition,
                                                          &option_piece_length, &option_overlap)},
                                     {"Recording", recording_options},
                                     {0}},
    .has_output = true,
    .output = NOUN_TABLE,
    .json_only = "frequencies_hz",
    .run = run,
};
