#include "study/few_samples.h"

#include "study/detection_score.h"

enum { MOST_SAMPLES = 100000 };

const measure few_samples_measures[] = {
    {"detection", ""}, {"square_error", ""}, {"mean_error", "mm"}, {0}};

/* Between the true and the estimated power of every source, each scaled to a sum of 1, as
 * amplitudes: 0 if they agree, 2 if they have no source in common. */
static double square_error(const pial_estimate *estimate, const size_t *sources, matrix moments)
{
    double estimated = 0, shared = 0;
    for (const peak *one = estimate->peaks; one < estimate->peaks + estimate->peak_count; one++) {
        double size = one->waveform ? vector_norm(one->waveform, estimate->samples)
                                    : fabs(one->dipole.moment);
        estimated += size * size;
        for (size_t i = 0; i < moments.rows; i++)
            if (one->dipole.source == sources[i])
                shared += size * vector_norm(row_of(moments, i), moments.columns);
    }
    return estimated > 0
               ? fmax(2 - 2 * shared / sqrt(estimated * matrix_sum_of_squares(moments)), 0)
               : 1;
}

pial_status few_samples_trial(double *values, const rig *setup, few_samples trial,
                              random_stream *stream)
{
    SCRATCH(scratch);
    OWNED pial_estimate *estimate = NULL;
    size_t *sources;
    matrix fields, moments, data;
    ALLOCATE(scratch, sources, trial.active);
    TRY(draw_sources(sources, trial.active, setup, trial.apart / 2, 1.5 * trial.apart, stream));
    TRY(source_fields(&fields, scratch, trial.task, trial.truth, sources, trial.active, stream));
    TRY(matrix_new(&moments, scratch, trial.active, trial.samples));
    random_normals(stream, moments.data, trial.active * trial.samples);
    TRY(noisy_data(&data, scratch, setup, trial.task, fields, moments, trial.snr, stream));
    TRY(solve_trial(&estimate, setup, trial.task, trial.how, data, trial.options));
    values[0] = detection_score(estimate, sources, trial.active);
    values[1] = square_error(estimate, sources, moments);
    values[2] = 0;
    for (size_t i = 0; i < trial.active; i++) {
        double error;
        nearest_peak(&error, estimate, sources[i], estimate->peak_count);
        values[2] += 1e3 * error / (double)trial.active;
    }
    return PIAL_OK;
}

pial_status few_samples_plan(few_samples_cases *out, pool *memory, rig *setup,
                             const pial_options *options, few_samples_defaults usual)
{
    out->setup = setup;
    out->active = option_given(options, &option_active) ? option_integer(options, &option_active)
                                                        : usual.active;
    TRY(rig_choose(setup, memory, options, "saffire", &option_snr_db_list, usual.snr_db));
    TRY(method_options(&out->options, memory, options, 0));
    TRY(factor_of(&out->apart, memory, "apart_mm", options, &option_apart, usual.apart));
    TRY(factor_of(&out->samples, memory, "samples", options, &option_samples, usual.samples));
    for (size_t i = 0; i < out->samples.count; i++)
        if (out->samples.numbers[i] != floor(out->samples.numbers[i]) ||
            out->samples.numbers[i] > MOST_SAMPLES)
            return MISUSE("--samples takes whole numbers up to %d.", MOST_SAMPLES);
    return PIAL_OK;
}

few_samples few_samples_case(const few_samples_cases *cases, const size_t *levels)
{
    const rig *setup = cases->setup;
    return (few_samples){.task = setup->task,
                         .truth = &setup->truth,
                         .how = setup->methods[levels[0]],
                         .options = cases->options,
                         .active = cases->active,
                         .apart = 1e-3 * cases->apart.numbers[levels[1]],
                         .samples = (size_t)cases->samples.numbers[levels[2]],
                         .snr = setup->ratios[levels[3]]};
}
