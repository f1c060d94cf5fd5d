#include "analysis/trust.h"

#include "analysis/trust/parts.h"
#include "base/order.h"
#include "base/parallel.h"

/* A pattern this far above the noise's edge is a signal even if no one source explains it. */
static const double PLAIN_EXCESS = 12;

/* A baseline of this many independent samples doubles what a signal must exceed. */
static const double ROUGH_SAMPLES = 100;

/* A source is barely seen if its gain is below this share of a well-seen one's. That is a quantile
 * of all gains: a high one for an implant, which sees little of the brain. */
static const double BARELY = 0.1, WELL_SEEN = 0.8, WELL_SEEN_BY_IMPLANT = 0.98;

/* A spread beyond this, in m, is wider than a lobe. */
static const double VAGUE = 0.05;

const option option_no_spread = {.name = "no-spread",
                                 .type = OPTION_FLAG,
                                 .help =
                                     "do not work out how far each peak may be from its source"};

static pial_status judge_signal(bool *out, pial_estimate *estimate, const problem *task,
                                const signal_patterns *signal, const pial_options *options)
{
    /* A short baseline shows only some of what the noise can do. */
    double excess = signal->clear.excess /
                    (task->noise_samples > 0 ? 1 + ROUGH_SAMPLES / task->noise_samples : 1);
    bool stands_out = excess > PLAIN_EXCESS;
    if (!stands_out && estimate->peak_count && (excess == 0 || excess > 1))
        TRY(is_dipolar(&stands_out, task, estimate->peaks[0].dipole.position, signal));
    summary_flag(estimate->details, "stands_out", stands_out);
    if (!stands_out)
        say_warning(options, "nothing stands out from the noise in this window%s.",
                    estimate->peak_count ? ", so the peaks may well be chance" : "");
    *out = stands_out;
    return PIAL_OK;
}

static pial_status judge_gains(pial_estimate *estimate, const problem *task,
                               const pial_options *options)
{
    SCRATCH(scratch);
    double *strengths;
    size_t count = 0;
    mention faint = {0};
    ALLOCATE(scratch, strengths, task->sources->count);
    for (size_t s = 0; s < task->sources->count; s++)
        if (task->strengths[s] > 0)
            strengths[count++] = task->strengths[s];
    bool implant = true;
    for (size_t c = 0; c < task->sensors->count; c++)
        implant &= task->sensors->channels[c].kind == KIND_ECOG ||
                   task->sensors->channels[c].kind == KIND_SEEG;
    double least = BARELY * quantile(strengths, count, implant ? WELL_SEEN_BY_IMPLANT : WELL_SEEN);
    for (size_t i = 0; i < estimate->peak_count; i++) {
        const peak *one = &estimate->peaks[i];
        if (one->dipole.source == NO_INDEX || !(task->strengths[one->dipole.source] < least))
            continue;
        summary_flag(one->details, "barely_seen", true);
        mention_add(&faint, "%zu", one->dipole.source);
    }
    if (faint.count)
        say_warning(options,
                    "the sensors barely see the peak%s at source%s %s: the gain there is under "
                    "a tenth of that near the sensors, so the activity may well lie elsewhere.",
                    plural(faint.count), plural(faint.count), faint.text);
    return PIAL_OK;
}

typedef struct {
    pial_estimate *estimate;
    const problem *task;
    matrix patterns;
    double noise;
    bool several; /* of the patterns are clear */
    uint64_t seed;
} spread_job;

/* How much of each pattern goes with the peak's signal: by the filter's weights, by the waveform,
 * or else by the likeness of its gain. */
static pial_status pattern_shares(double *out, const spread_job *job, const peak *one)
{
    SCRATCH(scratch);
    const problem *task = job->task;
    const pial_estimate *estimate = job->estimate;
    double *probe, first = round((task->start - estimate->start) * task->rate);
    vec3 along = task->components == 3 ? one->dipole.orientation : unit_axis(0);
    ALLOCATE(scratch, probe, task->rank);
    bool adaptive = estimate->filter && estimate->filter->map;
    bool by_waveform = !estimate->filter && one->waveform && task->data.data && first >= 0 &&
                       first + (double)task->data.columns <= (double)estimate->samples;
    if (by_waveform) {
        matrix_apply(probe, task->data, PLAIN, one->waveform + (size_t)first);
    } else if (one->dipole.source != NO_INDEX) {
        matrix rows;
        TRY(matrix_clone(&rows, scratch, problem_gain(task, one->dipole.source)));
        if (estimate->filter && !adaptive)
            filter_weights(rows, estimate->filter, one->dipole.source);
        matrix_apply(probe, rows, TRANSPOSED, (double[]){along.x, along.y, along.z});
    }
    matrix_apply(out, job->patterns, PLAIN, probe);
    for (size_t k = 0; (by_waveform || adaptive) && k < job->patterns.rows; k++)
        out[k] /= matrix_sum_of_squares(matrix_rows(job->patterns, k, 1));
    double length = vector_norm(out, job->patterns.rows);
    for (size_t k = 0; k < job->patterns.rows; k++)
        out[k] = length > 0 ? out[k] / length : k == 0;
    return PIAL_OK;
}

static pial_status spread_of_peak(void *context, size_t index, size_t count)
{
    SCRATCH(scratch);
    (void)count;
    const spread_job *job = context;
    peak *one = &job->estimate->peaks[index];
    random_stream random = random_start(job->seed, index);
    double *shares, *topography;
    if (!isnan(one->dipole.spread))
        return PIAL_OK;
    ALLOCATE(scratch, shares, job->patterns.rows);
    ALLOCATE(scratch, topography, job->task->rank);
    TRY(pattern_shares(shares, job, one));
    matrix_apply(topography, job->patterns, TRANSPOSED, shares);
    return planted_spread(&one->dipole.spread, job->task, job->estimate, one->dipole.position,
                          (peak_signal){topography, job->noise, job->several}, &random);
}

static pial_status find_spreads(pial_estimate *estimate, const problem *task,
                                const signal_patterns *signal, const pial_options *options)
{
    /* A beamformer can tell a source from stronger noise, so it gets the weaker patterns too. */
    bool adaptive = estimate->filter && estimate->filter->map;
    matrix patterns =
        adaptive ? signal->patterns : matrix_rows(signal->patterns, 0, signal->clear.count);
    spread_job job = {estimate,
                      task,
                      patterns,
                      adaptive ? fmin(signal->clear.noise, signal->rest) : signal->clear.noise,
                      signal->clear.count > 1,
                      option_integer(options, &option_seed)};
    return parallel_tiles(spread_of_peak, &job, estimate->peak_count, 1, NULL, NULL);
}

pial_status assess_trust(pial_estimate *estimate, const problem *task, const pial_options *options)
{
    SCRATCH(scratch);
    signal_patterns signal;
    bool stands_out;
    TRY(find_signal_patterns(&signal, scratch, estimate, task));
    TRY(judge_signal(&stands_out, estimate, task, &signal, options));
    TRY(judge_gains(estimate, task, options));
    if (!option_flag(options, &option_no_spread))
        TRY(find_spreads(estimate, task, &signal, options));
    if (!estimate->peak_count || !stands_out)
        return PIAL_OK;
    if (estimate->peaks[0].dipole.spread > VAGUE)
        say_warning(options,
                    "the first peak's position is vague: its source may be %.0f mm from it.",
                    1e3 * estimate->peaks[0].dipole.spread);
    return judge_misfits(estimate, task, &signal, options);
}
