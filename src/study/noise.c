#include "study/noise.h"

#include "base/say.h"
#include "linalg/factor.h"

enum { MOST_DRAWS = 1000 };

noise_model noise_white(const pial_sensors *sensors)
{
    return (noise_model){.sensors = sensors};
}

static pial_status find_rows(size_t **out, pool *memory, pial_sensors *sensors,
                             const pial_sensors *among, const char *name,
                             const pial_options *options)
{
    mention absent = {0};
    ALLOCATE(memory, *out, sensors->count);
    TRY_AT(name, sensors_match(*out, sensors, among, options));
    for (size_t c = 0; c < sensors->count; c++) {
        channel *one = &sensors->channels[c];
        if ((*out)[c] != NO_INDEX && !among->channels[(*out)[c]].bad)
            continue;
        if (!one->bad)
            mention_add(&absent, "%s", one->name);
        one->bad = true;
        (*out)[c] = NO_INDEX;
    }
    if (absent.count)
        say_warning(options,
                    "%s lacks %zu channel%s or has them as bad, so they get no noise and are "
                    "marked bad: %s.",
                    name, absent.count, plural(absent.count), absent.text);
    return PIAL_OK;
}

/* The root is taken of the correlations, so that volts do not drown teslas in rounding. */
pial_status noise_of_covariance(noise_model *out, pool *memory, pial_sensors *sensors,
                                const pial_covariance *covariance, const pial_options *options)
{
    SCRATCH(scratch);
    size_t count = sensors->count, *rows;
    double *levels, *values;
    matrix vectors;
    *out = noise_white(sensors);
    TRY(find_rows(&rows, scratch, sensors, covariance->sensors, name_of(covariance), options));
    ALLOCATE(scratch, levels, count);
    ALLOCATE(scratch, values, count);
    TRY(matrix_new(&vectors, scratch, count, count));
    for (size_t i = 0; i < count; i++)
        levels[i] = rows[i] == NO_INDEX ? 0 : sqrt(AT(covariance->values, rows[i], rows[i]));
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            if (levels[i] != 0 && levels[j] != 0)
                AT(vectors, i, j) =
                    AT(covariance->values, rows[i], rows[j]) / levels[i] / levels[j];
    bool finite = matrix_is_finite(vectors);
    if (finite)
        TRY(matrix_eigen(values, vectors));
    if (!finite || values[count - 1] < -1e-3 * values[0])
        return REFUSE("%s: this is no covariance: some variances are negative or not numbers.\n"
                      "Make one with `pial prepare --covariance`.",
                      name_of(covariance));
    TRY(matrix_new(&out->shaper, memory, count, count));
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < count; k++)
            AT(out->shaper, i, k) = levels[i] * AT(vectors, k, i) * sqrt(fmax(values[k], 0));
    return PIAL_OK;
}

pial_status noise_of_recording(noise_model *out, pool *memory, pial_sensors *sensors,
                               const pial_recording *recording, const pial_options *options)
{
    *out = (noise_model){.sensors = sensors, .recording = recording};
    return find_rows(&out->rows, memory, sensors, recording->sensors, name_of(recording), options);
}

static bool is_clean(const pial_recording *recording, size_t segment_index, span part)
{
    span whole = recording_stretch(recording, segment_index, part.first);
    for (const event *one = recording->events; one < recording->events + recording->event_count;
         one++)
        if (one->role == EVENT_BAD && one->segment == segment_index &&
            one->onset * recording->rate < (double)(part.first + part.count) &&
            (one->onset + one->duration) * recording->rate > (double)part.first)
            return false;
    return whole.first + whole.count >= part.first + part.count;
}

static pial_status read_stretch(matrix out, const pial_recording *recording, random_stream *stream)
{
    for (int draw = 0; draw < MOST_DRAWS && out.columns <= recording->samples; draw++) {
        size_t segment_index = random_below(stream, recording->segment_count);
        span part = {random_below(stream, recording->samples - out.columns + 1), out.columns};
        if (is_clean(recording, segment_index, part))
            return recording_read(out, recording, segment_index, part.first);
    }
    return REFUSE("%s: it has no clean stretch of %g ms to take noise from.\nGive a longer "
                  "recording, or a shorter --duration.",
                  name_of(recording), 1e3 * (double)out.columns / recording->rate);
}

static pial_status draw_recorded(matrix out, const noise_model *noise, random_stream *stream)
{
    SCRATCH(scratch);
    matrix all;
    TRY(matrix_new(&all, scratch, noise->recording->sensors->count, out.columns));
    TRY(read_stretch(all, noise->recording, stream));
    matrix_fill(out, 0);
    for (size_t c = 0; c < out.rows; c++) {
        if (noise->sensors->channels[c].bad)
            continue;
        double mean = 0;
        for (size_t t = 0; t < out.columns; t++)
            mean += AT(all, noise->rows[c], t) / (double)out.columns;
        if (!isfinite(mean))
            return REFUSE("%s: channel %s has samples that are not numbers.\nLeave it out with "
                          "--bad.",
                          name_of(noise->recording), noise->sensors->channels[c].name);
        for (size_t t = 0; t < out.columns; t++)
            AT(out, c, t) = AT(all, noise->rows[c], t) - (out.columns > 1 ? mean : 0);
    }
    return PIAL_OK;
}

pial_status noise_draw(matrix out, const noise_model *noise, random_stream *stream)
{
    if (noise->recording)
        return draw_recorded(out, noise, stream);
    SCRATCH(scratch);
    matrix white = out;
    if (noise->shaper.rows)
        TRY(matrix_new(&white, scratch, out.rows, out.columns));
    for (size_t c = 0; c < white.rows; c++)
        random_normals(stream, row_of(white, c), white.columns);
    if (noise->shaper.rows)
        matrix_product(out, noise->shaper, PLAIN, white, PLAIN);
    return PIAL_OK;
}

/* Sums of squares over the good channels of each kind. */
typedef struct {
    double signal[KIND_COUNT], noise[KIND_COUNT], channels[KIND_COUNT];
} kind_powers;

static kind_powers powers_of(matrix signal, matrix drawn, const pial_sensors *sensors)
{
    kind_powers sums = {0};
    for (size_t c = 0; c < sensors->count; c++) {
        channel_kind kind = sensors->channels[c].kind;
        if (sensors->channels[c].bad)
            continue;
        sums.signal[kind] += matrix_sum_of_squares(matrix_rows(signal, c, 1));
        sums.noise[kind] += matrix_sum_of_squares(matrix_rows(drawn, c, 1));
        sums.channels[kind]++;
    }
    return sums;
}

/* As an amplitude ratio. */
static double signal_to_noise(matrix signal, matrix drawn, const pial_sensors *sensors)
{
    kind_powers sums = powers_of(signal, drawn, sensors);
    double total = 0, channels = 0;
    for (int kind = 0; kind < KIND_COUNT; kind++)
        if (sums.noise[kind] > 0) {
            total += sums.channels[kind] * sums.signal[kind] / sums.noise[kind];
            channels += sums.channels[kind];
        }
    return channels > 0 ? sqrt(total / channels) : INFINITY;
}

/* White noise meets the ratio in each kind of channel. Other noise keeps its proportions, and each
 * kind counts in units of its own noise. */
static pial_status noise_scale(matrix drawn, const noise_model *noise, matrix signal, double snr)
{
    double ratio = signal_to_noise(signal, drawn, noise->sensors);
    if (!(ratio > 0 && isfinite(ratio)))
        return REFUSE("the %s is zero at every good channel, so no SNR can be met.\nCheck it, or "
                      "leave out --snr.",
                      ratio > 0 ? "noise" : "signal");
    bool white = !noise->recording && !noise->shaper.rows;
    kind_powers sums = powers_of(signal, drawn, noise->sensors);
    for (size_t c = 0; c < drawn.rows; c++) {
        channel_kind kind = noise->sensors->channels[c].kind;
        if (white)
            ratio = sums.noise[kind] > 0 ? sqrt(sums.signal[kind] / sums.noise[kind]) : 0;
        vector_scale(row_of(drawn, c), ratio / snr, drawn.columns);
    }
    return PIAL_OK;
}

pial_status noisy_trials(matrix trials, double *snr, matrix signals, const noise_model *noise,
                         const pial_options *options)
{
    size_t count = trials.rows / signals.rows;
    bool noisy = !isnan(*snr) || noise->recording || noise->shaper.rows;
    double reached = 0;
    for (size_t k = 0; k < count; k++) {
        matrix trial = matrix_rows(trials, k * signals.rows, signals.rows);
        random_stream stream = random_start(option_integer(options, &option_seed), k);
        if (noisy)
            TRY(noise_draw(trial, noise, &stream));
        if (!isnan(*snr))
            TRY(noise_scale(trial, noise, signals, *snr));
        reached += signal_to_noise(signals, trial, noise->sensors) / (double)count;
        for (size_t c = 0; c < signals.rows; c++)
            vector_add(row_of(trial, c), 1, row_of(signals, c), signals.columns);
        TRY(say_progress(options, "trials", k + 1, count));
    }
    *snr = reached;
    return PIAL_OK;
}
