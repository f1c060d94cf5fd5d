/* A dipole at every source (Pascarella et al. 2016, Table 2 and Figures 3 and 4). */
#include "analysis/agreement.h"
#include "analysis/conditioning.h"
#include "study/quick_lcmv.h"
#include "study/studies.h"
#include "study/waveform.h"

enum { SAMPLES = 151, MOST_BINS = 1000 };

const option *const sweep_options[] = {&option_bin_width, NULL};

static const measure measures[] = {{"missed", "percent"},
                                   {"mean_error", "mm"},
                                   {"mean_correlation", ""},
                                   {"missed_error", "mm"},
                                   {"missed_distance", "mm"},
                                   {"depth_bias", "mm"},
                                   {0}};

typedef struct {
    const rig *setup;
    pial_options *options;
    const quick_lcmv *quick;
    const method *lcmv;
    size_t trials, bins;
    double bin_width; /* or NAN */
    double pulse[SAMPLES];
} sweep;

/* NAN if no sensor has a position. */
static double mean_distance(const pial_sensors *sensors, vec3 point)
{
    double sum = 0, count = 0;
    for (const channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        if (one->placed) {
            sum += distance(one->position, point);
            count++;
        }
    return sum / count;
}

/* The strongest peak, if there is one. */
static pial_status locate(dipole *out, double *course, const sweep *self, const method *how,
                          matrix data)
{
    const rig *setup = self->setup;
    OWNED pial_estimate *estimate = NULL;
    if (self->quick && how == self->lcmv)
        TRY(quick_lcmv_peak(&out->source, course, self->quick, data, !setup->background.recording));
    if (out->source != NO_INDEX) {
        out->position = setup->task->sources->positions[out->source];
        return PIAL_OK;
    }
    TRY(solve_trial(&estimate, setup, setup->task, how, data, self->options));
    if (!estimate->peak_count)
        return PIAL_OK;
    *out = estimate->peaks[0].dipole;
    for (size_t t = 0; t < SAMPLES; t++)
        course[t] = estimate->peaks[0].waveform ? estimate->peaks[0].waveform[t] : 0;
    return PIAL_OK;
}

static pial_status run_trial(tally *sums, const void *context, const size_t *levels, size_t trial,
                             random_stream *stream)
{
    SCRATCH(scratch);
    const sweep *self = context;
    const rig *setup = self->setup;
    const problem *task = setup->task;
    size_t source = setup->sources[(size_t)(((double)trial + 0.5) * (double)setup->source_count /
                                            (double)self->trials)];
    vec3 position = task->sources->positions[source];
    double depth = mean_distance(task->sensors, position);
    size_t bin = self->bin_width > 0 ? (size_t)(depth / self->bin_width) : 0;
    matrix field, pulse, noise, data;
    TRY(source_fields(&field, scratch, task, &setup->truth, &source, 1, stream));
    TRY(matrix_clone(&pulse, scratch, matrix_view(self->pulse, 1, SAMPLES)));
    TRY(matrix_new(&noise, scratch, task->rank, SAMPLES));
    TRY(matrix_new(&data, scratch, task->rank, SAMPLES));
    TRY(draw_noise(noise, setup, task, stream));
    for (size_t level = 0; level < setup->noise_levels.count; level++) {
        double course[SAMPLES] = {0};
        dipole found = {.source = NO_INDEX, .position = {NAN, NAN, NAN}};
        agreement likeness = {0};
        matrix_copy(data, noise);
        add_signal(data, field, pulse, setup->ratios[level]);
        TRY(locate(&found, course, self, setup->methods[levels[0]], data));
        agreement_add(&likeness, self->pulse, course, SAMPLES);
        double error = 1e3 * distance(found.position, position);
        bool missed = found.source != source;
        tally_add(sums, level * self->bins + bin,
                  (double[]){100 * missed, error, fabs(agreement_correlation(&likeness)),
                             missed ? error : NAN, missed ? 1e3 * depth : NAN,
                             1e3 * (mean_distance(task->sensors, found.position) - depth)});
    }
    return PIAL_OK;
}

/* Each is named by its middle. */
static pial_status distance_bins(factor *out, pool *memory, const rig *setup, double width)
{
    const problem *task = setup->task;
    double farthest = NAN, *middles;
    for (size_t s = 0; s < setup->source_count; s++)
        farthest = fmax(farthest,
                        mean_distance(task->sensors, task->sources->positions[setup->sources[s]]));
    if (isnan(farthest))
        return REFUSE("--bin-width needs the sensors' positions.\nGive --sensors.");
    if (farthest / width > MOST_BINS)
        return MISUSE("--bin-width gives more than %d bins.\nWiden them.", MOST_BINS);
    size_t count = (size_t)(farthest / width) + 1;
    ALLOCATE(memory, middles, count);
    for (size_t i = 0; i < count; i++)
        middles[i] = 1e3 * width * ((double)i + 0.5);
    *out = (factor){"distance_mm", count, .numbers = middles};
    return PIAL_OK;
}

static pial_status plan(experiment *out, pool *memory, rig *setup, const pial_options *options)
{
    sweep *self;
    ALLOCATE(memory, self, 1);
    *self = (sweep){.setup = setup,
                    .trials = trial_count(options, setup->source_count),
                    .bin_width = option_number(options, &option_bin_width)};
    TRY(rig_choose(setup, memory, options, "lcmv", &option_snr_list, "6,4,1"));
    TRY(method_options(&self->options, memory, options, 1));
    TRY(method_find(&self->lcmv, "lcmv"));
    TRY(quick_lcmv_new(&self->quick, memory, setup->task, SAMPLES, options));
    waveform_fill(self->pulse, &(waveform){WAVE_GAUSSIAN, .center = 0.075, .width = 0.02},
                  (time_axis){SAMPLES, 0, 1000}, NULL);
    *out = (experiment){.factors = {setup->method_names, setup->noise_levels},
                        .inner = self->bin_width > 0 ? 2 : 1,
                        .measures = measures,
                        .trials = self->trials,
                        .trials_in_part = 64,
                        .context = self,
                        .trial = run_trial};
    if (self->bin_width > 0)
        TRY(distance_bins(&out->factors[2], memory, setup, self->bin_width));
    self->bins = MAX(out->factors[2].count, 1);
    return PIAL_OK;
}

const study study_sweep = {"sweep", sweep_options, .plan = plan};
