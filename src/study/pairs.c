/* Two dipoles whose pulses are more or less alike (Pascarella et al. 2016, Table 3). */
#include "study/studies.h"
#include "study/waveform.h"

enum { SAMPLES_OF_PULSE = 151, LONGEST_DELAY = 10000 };

static const option option_delay = {.name = "delay",
                                    .type = OPTION_NUMBERS,
                                    .unit = IN_MS,
                                    .range = NOT_NEGATIVE,
                                    .fallback = "150,50,0",
                                    .value = "A,B",
                                    .help = "between the two pulses: 0 is full correlation"};
const option *const pairs_options[] = {&option_delay, &option_apart, NULL};

static const measure measures[] = {{"both_found", "percent"}, {"one_found", "percent"},
                                   {"none_found", "percent"}, {"mean_error", "mm"},
                                   {"missed_error", "mm"},    {0}};

typedef struct {
    const rig *setup;
    pial_options *options;
    factor delays, apart;
    size_t samples;
} pairs;

static pial_status run_trial(tally *sums, const void *context, const size_t *levels, size_t trial,
                             random_stream *stream)
{
    (void)trial;
    SCRATCH(scratch);
    const pairs *self = context;
    const rig *setup = self->setup;
    OWNED pial_estimate *estimate = NULL;
    size_t sources[2], found = 0;
    matrix fields, pulses, data;
    TRY(draw_sources(sources, 2, setup, 1e-3 * self->apart.numbers[levels[2]], INFINITY, stream));
    TRY(source_fields(&fields, scratch, setup->task, &setup->truth, sources, 2, stream));
    TRY(matrix_new(&pulses, scratch, 2, self->samples));
    for (size_t i = 0; i < 2; i++) {
        double center = 0.075 + 1e-3 * (double)i * self->delays.numbers[levels[3]];
        waveform_fill(row_of(pulses, i), &(waveform){WAVE_GAUSSIAN, center, .width = 0.02},
                      (time_axis){self->samples, 0, 1000}, NULL);
    }
    TRY(noisy_data(&data, scratch, setup, setup->task, fields, pulses, setup->ratios[levels[1]],
                   stream));
    TRY(solve_trial(&estimate, setup, setup->task, setup->methods[levels[0]], data, self->options));
    double error, all = 0, missed = 0;
    for (size_t i = 0; i < 2; i++) {
        const peak *nearest = nearest_peak(&error, estimate, sources[i], 2);
        bool hit = nearest && nearest->dipole.source == sources[i];
        found += hit;
        all += 1e3 * error;
        missed += hit ? 0 : 1e3 * error;
    }
    tally_add(sums, 0,
              (double[]){100 * (found == 2), 100 * (found == 1), 100 * (found == 0), all / 2,
                         found < 2 ? missed / (double)(2 - found) : NAN});
    return PIAL_OK;
}

static pial_status plan(experiment *out, pool *memory, rig *setup, const pial_options *options)
{
    pairs *self;
    double longest = 0;
    ALLOCATE(memory, self, 1);
    self->setup = setup;
    TRY(rig_choose(setup, memory, options, "lcmv", &option_snr_list, "5"));
    TRY(method_options(&self->options, memory, options, 2));
    TRY(factor_of(&self->delays, memory, "delay_ms", options, &option_delay, NULL));
    TRY(factor_of(&self->apart, memory, "apart_mm", options, &option_apart, "20"));
    for (size_t i = 0; i < self->delays.count; i++)
        longest = fmax(longest, self->delays.numbers[i]);
    if (longest > LONGEST_DELAY)
        return MISUSE("--delay can be at most %d ms.", LONGEST_DELAY);
    self->samples = SAMPLES_OF_PULSE + (size_t)fmax(longest, 150);
    *out = (experiment){
        .factors = {setup->method_names, setup->noise_levels, self->apart, self->delays},
        .measures = measures,
        .trials = trial_count(options, 1000),
        .trials_in_part = 10,
        .context = self,
        .trial = run_trial};
    return PIAL_OK;
}

const study study_pairs = {"pairs", pairs_options, .plan = plan};
