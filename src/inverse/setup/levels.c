#include "inverse/setup/levels.h"

#include "base/order.h"
#include "inverse/setup/setup.h"

/* Quantised signals can repeat a value by chance, and a short stretch is all offset, so levels are
 * judged over this many samples where the recording has them. */
enum { LEAST_STRETCH = 256, LEAST_FOR_OFFSETS = 16 };

/* The typical channel of a recording, stimulation included, lies between these: V; T or T/m. */
static const double LEAST_POTENTIAL = 1e-11, MOST_POTENTIAL = 0.03;
static const double LEAST_FIELD = 1e-19, MOST_FIELD = 1e-7;

/* The signals' variance over the noise's. A prefix of the unit changes it by 10⁶. */
static const double LEAST_RATIO = 1e-4, MOST_RATIO = 1e5;

/* A mean of this many standard deviations is an offset. */
static const double OFFSET = 3;

/* Sums about the first sample, so that a flat channel's are exactly zero. */
typedef struct {
    double origin, sum, squares;
} running_sums;

static void add_samples(running_sums *sums, const double *values, size_t count)
{
    double origin = sums->origin, sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (size_t t = 0; t < count; t++) {
        sum += values[t] - origin;
        squares += (values[t] - origin) * (values[t] - origin);
    }
    sums->sum += sum;
    sums->squares += squares;
}

static pial_status measure_stretch(stretch_level **out, pool *memory, const problem *task,
                                   span part)
{
    SCRATCH(scratch);
    size_t channels = task->recording->sensors->count;
    double count = (double)part.count * (double)task->segment_count;
    running_sums *sums;
    matrix tile;
    ALLOCATE(memory, *out, channels);
    ALLOCATE(scratch, sums, channels);
    TRY(matrix_new(&tile, scratch, channels, MIN(part.count, (size_t)READ_TILE)));
    for (size_t e = 0; e < task->segment_count; e++)
        for (size_t done = 0; done < part.count; done += READ_TILE) {
            matrix some = matrix_columns(tile, 0, MIN(part.count - done, tile.columns));
            TRY(recording_read(some, task->recording, task->segments[e], part.first + done));
            for (size_t c = 0; c < channels; c++) {
                sums[c].origin = e || done ? sums[c].origin : AT(some, c, 0);
                add_samples(&sums[c], row_of(some, c), some.columns);
            }
        }
    for (size_t c = 0; count > 0 && c < channels; c++) {
        double shift = sums[c].sum / count, variance = sums[c].squares / count - shift * shift;
        (*out)[c] = isfinite(variance)
                        ? (stretch_level){count, sums[c].origin + shift, fmax(variance, 0)}
                        : (stretch_level){count, NAN, NAN};
    }
    return PIAL_OK;
}

pial_status measure_channels(channel_level **out, pool *memory, const problem *task, size_t most)
{
    SCRATCH(scratch);
    const pial_recording *recording = task->recording;
    stretch_level *window, *around, *baseline;
    size_t least = MIN(recording->samples, (size_t)LEAST_STRETCH);
    span wider = {MIN(task->window.first, recording->samples - least), least};
    TRY(measure_stretch(&window, scratch, task,
                        (span){task->window.first, MIN(task->window.count, most)}));
    TRY(measure_stretch(&baseline, scratch, task, task->baseline));
    around = window;
    if (task->window.count < least)
        TRY(measure_stretch(&around, scratch, task, wider));
    ALLOCATE(memory, *out, recording->sensors->count);
    for (size_t c = 0; c < recording->sensors->count; c++) {
        channel_level *level = &(*out)[c];
        level->broken = isnan(window[c].mean) || isnan(baseline[c].mean);
        level->signal = isnan(around[c].mean) ? window[c] : around[c];
        level->baseline = baseline[c];
        level->varies = level->signal.variance > 0 || baseline[c].variance > 0 ||
                        (baseline[c].count > 0 && baseline[c].mean != level->signal.mean);
    }
    return PIAL_OK;
}

/* NAN for a kind that has no sizes. */
static pial_status kind_medians(double out[KIND_COUNT], const double *sizes,
                                const pial_sensors *sensors)
{
    SCRATCH(scratch);
    double *own;
    ALLOCATE(scratch, own, sensors->count);
    for (channel_kind kind = 0; kind < KIND_COUNT; kind++) {
        size_t count = 0;
        for (size_t c = 0; c < sensors->count; c++)
            if (sensors->channels[c].kind == kind && !isnan(sizes[c]))
                own[count++] = sizes[c];
        out[kind] = quantile(own, count, 0.5);
    }
    return PIAL_OK;
}

pial_status relative_to_kind(double *out, const double *sizes, const pial_sensors *sensors)
{
    double medians[KIND_COUNT];
    TRY(kind_medians(medians, sizes, sensors));
    for (size_t c = 0; c < sensors->count; c++) {
        double median = medians[sensors->channels[c].kind];
        out[c] = median > 0 ? sizes[c] / median : NAN;
    }
    return PIAL_OK;
}

/* Of each kind's typical channel. `noise` is NAN without a covariance. */
typedef struct {
    double signal[KIND_COUNT], noise[KIND_COUNT]; /* as standard deviations */
    double offset[KIND_COUNT];                    /* in those of its own signal */
} typical_levels;

static pial_status find_typical(typical_levels *out, const problem *task,
                                const channel_level *levels, const pial_covariance *noise,
                                const size_t *noise_rows)
{
    SCRATCH(scratch);
    size_t count = task->sensors->count;
    double *signals, *noises, *offsets;
    ALLOCATE(scratch, signals, count);
    ALLOCATE(scratch, noises, count);
    ALLOCATE(scratch, offsets, count);
    for (size_t c = 0; c < count; c++) {
        size_t row = task->recording_rows[c];
        stretch_level own = row != NO_INDEX ? levels[row].signal : (stretch_level){0, NAN, NAN};
        signals[c] = own.variance > 0 ? sqrt(own.variance) : fabs(own.mean);
        offsets[c] =
            own.variance > 0 && own.count >= LEAST_FOR_OFFSETS ? fabs(own.mean) / signals[c] : NAN;
        noises[c] = noise && noise_rows[c] != NO_INDEX
                        ? sqrt(AT(noise->values, noise_rows[c], noise_rows[c]) *
                               (double)task->segment_count / (double)task->trials)
                        : NAN;
    }
    TRY(kind_medians(out->signal, signals, task->sensors));
    TRY(kind_medians(out->noise, noises, task->sensors));
    return kind_medians(out->offset, offsets, task->sensors);
}

static bool is_implausible(double size, channel_kind kind)
{
    return size > (kind_is_meg(kind) ? MOST_FIELD : MOST_POTENTIAL) ||
           size < (kind_is_electrode(kind) ? LEAST_POTENTIAL : LEAST_FIELD);
}

pial_status warn_of_levels(const problem *task, const channel_level *levels,
                           const pial_covariance *noise, const size_t *noise_rows,
                           const pial_options *options)
{
    typical_levels typical;
    double offset = 0;
    TRY(find_typical(&typical, task, levels, noise, noise_rows));
    for (channel_kind kind = 0; kind < KIND_COUNT; kind++) {
        double size = typical.signal[kind], ratio = pow(size / typical.noise[kind], 2);
        const char *name = kind == KIND_UNKNOWN ? "" : kind_name(kind), *gap = *name ? " " : "";
        if (!(size > 0))
            continue;
        offset = fmax(offset, typical.offset[kind]);
        if (is_implausible(size, kind))
            say_warning(options,
                        "%s: the %s%ssignals are about %.2g %s, which no brain gives, so the "
                        "moments are wrong.\nThe file is probably in another unit: for a matrix or "
                        "a table, give --signal-unit.",
                        name_of(task->recording), name, gap, size,
                        kind == KIND_GRAD  ? "T/m"
                        : kind == KIND_MAG ? "T"
                                           : "V");
        if (ratio < LEAST_RATIO || ratio > MOST_RATIO)
            say_warning(options,
                        "%s: the %s%ssignals have %.2g times the variance of this noise, so the "
                        "two are probably in different units.\nEstimate it from the same "
                        "recording, or give --baseline in its place.",
                        name_of(noise), name, gap, ratio);
    }
    if (offset > OFFSET && !task->baseline.count)
        say_warning(options,
                    "%s: the channels' means are about %.0f times their variation, so the peaks "
                    "may explain the amplifiers' offsets.\nUnless the source is truly steady, give "
                    "--baseline, or filter with `pial prepare --band`.",
                    name_of(task->recording), offset);
    return PIAL_OK;
}
