/* One pass over the trials: rejection, the average and the noise covariance. */
#include "base/machine.h"
#include "signal/derived.h"
#include "signal/trials.h"

typedef struct {
    const screening *how;
    const pial_sensors *sensors;
    matrix sums; /* of each condition's trials, one under the other */
    size_t *counts;
    scatter noise;
    size_t means; /* that were subtracted from the noise */
    double *center,
        *drift; /* of continuous noise: its first piece's mean, and its sum about that */
} totals;

/* The greatest value less the least; NAN if one is not finite. */
static double peak_to_peak(const double *values, size_t count)
{
    double least = values[0], greatest = values[0], sum = 0;
#pragma omp simd reduction(min : least) reduction(max : greatest) reduction(+ : sum)
    for (size_t k = 0; k < count; k++) {
        least = values[k] < least ? values[k] : least;
        greatest = values[k] > greatest ? values[k] : greatest;
        sum += values[k];
    }
    return isfinite(sum) ? greatest - least : NAN;
}

static trial_fate judge(size_t *culprits, matrix values, const totals *all)
{
    trial_fate fate = KEPT;
    for (size_t i = 0; i < values.rows; i++) {
        const channel *one = &all->sensors->channels[i];
        if (one->bad || one->kind == KIND_OTHER || one->kind == KIND_TRIGGER)
            continue;
        double range = peak_to_peak(row_of(values, i), values.columns),
               limit = all->how->limits[one->kind];
        if (isnan(range) || (limit > 0 && range > limit)) {
            fate = isnan(range) || fate == NOT_A_NUMBER ? NOT_A_NUMBER : TOO_LARGE;
            culprits[i]++;
        }
    }
    return fate;
}

/* A trial whose baseline is gone counts as centred, as in MNE-Python. Another loses its own mean.
 */
static pial_status add_noise(totals *all, matrix noise, bool is_centered)
{
    bool continuous = all->how->noise_is_continuous;
    all->means = is_centered || continuous ? 1 : all->means + 1;
    for (size_t i = 0; i < noise.rows; i++) {
        double *row = row_of(noise, i), sum = 0, count = (double)noise.columns;
        for (size_t k = 0; k < noise.columns; k++)
            sum += row[k];
        if (!isfinite(sum)) {
            matrix_fill(matrix_rows(noise, i, 1), 0);
            continue;
        }
        if (!is_centered && (!continuous || !all->noise.count))
            all->center[i] = sum / count;
        if (continuous)
            all->drift[i] += sum - count * all->center[i];
        for (size_t k = 0; k < noise.columns; k++)
            row[k] -= all->center[i];
    }
    return scatter_add(&all->noise, noise);
}

static pial_status make_covariance(screened *out, pool *memory, totals *all)
{
    OWNED pial_covariance *covariance = NULL;
    if (all->noise.count <= all->means)
        return REFUSE(
            "there are too few samples of noise for a covariance.\nGive a longer --noise-window.");
    matrix products = all->noise.products;
    bool diagonal = all->how->method == COVARIANCE_DIAGONAL;
    for (size_t i = 0; i < products.rows; i++)
        for (size_t k = 0; k < products.rows; k++)
            if (!diagonal || i == k)
                AT(products, i, k) -= all->drift[i] * all->drift[k] / (double)all->noise.count;
    TRY(covariance_new(&covariance, all->sensors));
    out->shrinkage = scatter_covariance(covariance->values, &all->noise, all->means);
    covariance->diagonal = diagonal;
    covariance->degrees_of_freedom = (double)(all->noise.count - all->means);
    out->covariance = covariance;
    return pool_hold(memory, covariance);
}

static pial_status make_average(screened *out, pool *memory, const totals *all,
                                const trial_set *set)
{
    const pial_recording *source = set->source;
    OWNED pial_recording *average = NULL;
    size_t channels = all->sensors->count, filled = 0;
    matrix values;
    for (size_t c = 0; c < set->condition_count; c++)
        filled += all->counts[c] > 0;
    TRY(recording_new(&average, all->sensors, filled, set->samples, source->rate));
    TRY(recording_allocate(&values, average));
    average->layout = LAYOUT_AVERAGES;
    average->start = set->start;
    average->highpass = source->highpass;
    average->lowpass = source->lowpass;
    average->mains = source->mains;
    for (size_t c = 0, next = 0; c < set->condition_count; c++) {
        if (!all->counts[c])
            continue;
        segment *condition = &average->segments[next];
        matrix mean = matrix_rows(values, channels * next++, channels);
        matrix_copy(mean, matrix_rows(all->sums, channels * c, channels));
        matrix_scale(mean, 1 / (double)all->counts[c]);
        *condition = set->conditions[c];
        condition->trials *= all->counts[c];
        if (condition->name)
            TRY(pool_print(&condition->name, MEMORY(average), "%s", condition->name));
    }
    out->average = average;
    return pool_hold(memory, average);
}

pial_status trials_screen(screened *out, pool *memory, trial_set *set, const screening *how,
                          const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_recording *epochs = NULL;
    totals all = {.how = how, .sensors = set->source->sensors};
    size_t channels = all.sensors->count, read = 0, kept = 0;
    matrix values;
    *out = (screened){0};
    ALLOCATE(memory, out->culprits, channels);
    ALLOCATE(scratch, all.counts, set->condition_count);
    ALLOCATE(scratch, all.center, channels);
    ALLOCATE(scratch, all.drift, channels);
    size_t averages = how->averages ? set->condition_count : 0;
    TRY(check_memory(8.0 * (double)channels * (double)set->samples * (double)(2 * averages + 2),
                     "a trial of this length",
                     "Choose a shorter --window, or --pick fewer channels."));
    TRY(matrix_new(&values, scratch, channels, set->samples));
    TRY(matrix_new(&all.sums, scratch, averages * channels, set->samples));
    TRY(scatter_start(&all.noise, scratch, how->noise.count ? channels : 0, how->method));
    TRY(trials_recording(&epochs, set));
    for (trial *one = set->trials; one < set->trials + set->count; one++) {
        if (one->fate != KEPT)
            continue;
        TRY(recording_read(values, epochs, read++, 0));
        TRY(say_progress(options, "reading trials", read, epochs->segment_count));
        one->fate = judge(out->culprits, values, &all);
        if (one->fate != KEPT)
            continue;
        kept++;
        all.counts[one->condition]++;
        if (averages)
            vector_add(row_of(all.sums, one->condition * channels), 1, values.data,
                       channels * set->samples);
        if (how->noise.count)
            TRY(add_noise(&all, matrix_columns(values, how->noise.first, how->noise.count),
                          set->baseline.count > 0));
    }
    if (kept && how->noise.count)
        TRY(make_covariance(out, memory, &all));
    return kept && averages ? make_average(out, memory, &all, set) : PIAL_OK;
}
