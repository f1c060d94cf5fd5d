/* Detection against SNR and the number of samples (Zarghami's thesis, chapters 7 and 8). */
#include "study/few_samples.h"

const option *const detection_options[] = {&option_samples, &option_active, &option_apart, NULL};

static pial_status run_trial(tally *sums, const void *context, const size_t *levels, size_t trial,
                             random_stream *stream)
{
    (void)trial;
    const few_samples_cases *cases = context;
    double values[FEW_SAMPLES_MEASURES];
    TRY(few_samples_trial(values, cases->setup, few_samples_case(cases, levels), stream));
    tally_add(sums, 0, values);
    return PIAL_OK;
}

static pial_status plan(experiment *out, pool *memory, rig *setup, const pial_options *options)
{
    few_samples_cases *cases;
    ALLOCATE(memory, cases, 1);
    TRY(few_samples_plan(
        cases, memory, setup, options,
        (few_samples_defaults){
            .active = 4, .apart = "5,50", .samples = "3,5", .snr_db = "-30,-10,0,10,20,30"}));
    *out = (experiment){
        .factors = {setup->method_names, cases->apart, cases->samples, setup->noise_levels},
        .measures = few_samples_measures,
        .trials = trial_count(options, 100),
        .trials_in_part = 5,
        .context = cases,
        .trial = run_trial};
    return PIAL_OK;
}

const study study_detection = {"detection", detection_options, .plan = plan};
