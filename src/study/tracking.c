/* Six sources that come and go, two of them correlated and two at one site (Campi et al. 2011). */
#include "study/studies.h"
#include "study/waveform.h"

enum { SITES = 5, SAMPLES = 300 };

static const double NEAR_ENOUGH = 0.015; /* m */

/* Times in s. A size is that of the field at its peak, over the strongest one's. */
static const struct {
    size_t site;
    double center, width, size;
} pulses[] = {{0, 0.020, 0.006, 0.3}, {1, 0.045, 0.007, 0.7}, {2, 0.045, 0.014, 1},
              {3, 0.120, 0.012, 0.8}, {4, 0.120, 0.012, 0.7}, {0, 0.220, 0.010, 0.3}};

static const option option_particles_list = {
    .name = "particles",
    .type = OPTION_NUMBERS,
    .range = POSITIVE,
    .value = "A,B",
    .help = "how many sets of dipoles the filter carries (default: 1000,10000 in tracking, else "
            "the method's own)"};
static const option option_discrepancy_list = {
    .name = "discrepancy",
    .type = OPTION_LIST,
    .value = "A,B",
    .help = "the filter's factor on the noise's amplitude, or auto (default: 1,2,auto in tracking, "
            "else auto)"};

const option *const tracking_options[] = {&option_particles_list, &option_discrepancy_list,
                                          &option_apart, NULL};

static const measure measures[] = {
    {"found", "percent"}, {"mean_error", "mm"}, {"false_peaks", ""}, {0}};

typedef struct {
    const rig *setup;
    pial_options *options;
    factor apart, counts, discrepancies;
} tracking;

static pial_status set_filter(pial_options **out, pool *memory, const tracking *self,
                              const size_t *levels, size_t seed)
{
    const char *count, *own_seed;
    TRY(method_options(out, memory, self->options, 0));
    TRY(pool_print(&count, memory, "%.17g", self->counts.numbers[levels[3]]));
    TRY(pool_print(&own_seed, memory, "%zu", seed));
    TRY(pial_options_set(*out, option_particles_list.name, count));
    TRY(pial_options_set(*out, option_discrepancy_list.name, self->discrepancies.texts[levels[4]]));
    TRY(pial_options_set(*out, option_seed.name, own_seed));
    return options_check(*out, self->setup->methods[levels[0]]->options);
}

static void score(tally *sums, const pial_estimate *estimate, const size_t *sites)
{
    double found = 0, errors = 0, error, strays = 0;
    for (size_t i = 0; i < SITES; i++)
        if (nearest_peak(&error, estimate, sites[i], estimate->peak_count) && error < NEAR_ENOUGH) {
            found++;
            errors += error;
        }
    for (size_t p = 0; p < estimate->peak_count; p++) {
        bool near = false;
        for (size_t i = 0; i < SITES; i++)
            near |= distance(estimate->peaks[p].dipole.position,
                             estimate->sources->positions[sites[i]]) < NEAR_ENOUGH;
        strays += !near;
    }
    tally_add(sums, 0, (double[]){100 * found / SITES, 1e3 * errors / found, strays});
}

static pial_status run_trial(tally *sums, const void *context, const size_t *levels, size_t trial,
                             random_stream *stream)
{
    (void)trial;
    SCRATCH(scratch);
    const tracking *self = context;
    const rig *setup = self->setup;
    OWNED pial_estimate *estimate = NULL;
    pial_options *options;
    size_t sites[SITES];
    double pulse[SAMPLES];
    matrix fields, courses, data;
    TRY(set_filter(&options, scratch, self, levels, random_below(stream, UINT32_MAX)));
    TRY(draw_sources(sites, SITES, setup, 1e-3 * self->apart.numbers[levels[2]], INFINITY, stream));
    TRY(source_fields(&fields, scratch, setup->task, &setup->truth, sites, SITES, stream));
    TRY(matrix_new(&courses, scratch, SITES, SAMPLES));
    for (size_t i = 0; i < COUNT_OF(pulses); i++) {
        double strength = vector_norm(row_of(fields, pulses[i].site), fields.columns);
        waveform_fill(pulse, &(waveform){WAVE_GAUSSIAN, pulses[i].center, .width = pulses[i].width},
                      (time_axis){SAMPLES, 0, 1000}, NULL);
        vector_add(row_of(courses, pulses[i].site), strength > 0 ? pulses[i].size / strength : 0,
                   pulse, SAMPLES);
    }
    TRY(noisy_data(&data, scratch, setup, setup->task, fields, courses, setup->ratios[levels[1]],
                   stream));
    TRY(solve_trial(&estimate, setup, setup->task, setup->methods[levels[0]], data, options));
    score(sums, estimate, sites);
    return PIAL_OK;
}

static pial_status plan(experiment *out, pool *memory, rig *setup, const pial_options *options)
{
    tracking *self;
    string_list words;
    option discrepancies = option_discrepancy_list;
    discrepancies.fallback = "1,2,auto";
    ALLOCATE(memory, self, 1);
    self->setup = setup;
    /* A ratio of 1.1 over the whole window is the paper's 10 dB at the peak. */
    TRY(rig_choose(setup, memory, options, "particles", &option_snr_list, "1.1"));
    TRY(method_options(&self->options, memory, options, 0));
    options_remove(self->options, option_particles_list.name);
    options_remove(self->options, option_discrepancy_list.name);
    TRY(factor_of(&self->apart, memory, "apart_mm", options, &option_apart, "30"));
    TRY(factor_of(&self->counts, memory, "particles", options, &option_particles_list,
                  "1000,10000"));
    TRY(option_values(&words, memory, options, &discrepancies));
    self->discrepancies = (factor){"discrepancy", words.count, .texts = words.items};
    *out = (experiment){.factors = {setup->method_names, setup->noise_levels, self->apart,
                                    self->counts, self->discrepancies},
                        .measures = measures,
                        .trials = trial_count(options, 10),
                        .trials_in_part = 1,
                        .context = self,
                        .trial = run_trial};
    return PIAL_OK;
}

const study study_tracking = {"tracking", tracking_options, .plan = plan};
