/* The linearly constrained minimum variance beamformer, on R = Y Yᵀ / (T − 1). */
#include "inverse/beamformer/beamformer.h"
#include "inverse/scan.h"

enum { SAMPLE_TILE = 2048 };

static const option option_trial_covariance = {
    .name = "trial-covariance",
    .type = OPTION_FLAG,
    .help = "take the data covariance from every epoch, not from their mean"};

static pial_status stretch_moment(moment *out, pool *memory, const problem *task, span part,
                                  bool trial_covariance)
{
    SCRATCH(scratch);
    size_t epochs = trial_covariance ? task->segment_count : 1;
    matrix tile;
    out->samples = (double)(part.count * epochs);
    TRY(matrix_new(&out->values, memory, task->rank, task->rank));
    TRY(matrix_new(&tile, scratch, task->rank, MIN(part.count, (size_t)SAMPLE_TILE)));
    for (size_t e = 0; e < epochs; e++)
        for (size_t done = 0; done < part.count; done += SAMPLE_TILE) {
            matrix some = matrix_columns(tile, 0, MIN(part.count - done, tile.columns));
            TRY(trial_covariance ? problem_read_epoch(some, task, e, part.first + done)
                                 : problem_read(some, task, part.first + done));
            matrix_add_product(out->values, 1, some, PLAIN, some, TRANSPOSED);
        }
    matrix_scale(out->values, 1 / (fmax(out->samples - 1, 1) * (double)epochs));
    return PIAL_OK;
}

static pial_status design_of(beamformer_design *out, pool *memory, const problem *task,
                             const pial_options *options)
{
    bool trial_covariance = option_flag(options, &option_trial_covariance);
    span control;
    *out = (beamformer_design){.name = "lcmv",
                               .eigenspace = true,
                               .unit_noise_gain =
                                   option_is(options, &option_weights, "unit-noise-gain")};
    if (trial_covariance && (task->segment_count < 2 || task->data_covariance.rows))
        return REFUSE(
            "--trial-covariance needs a file of several epochs, and no --data-covariance.\n"
            "`pial prepare` cuts epochs.");
    TRY(control_span(&control, task, options));
    if (control.count)
        TRY(stretch_moment(&out->control, memory, task, control, trial_covariance));
    if (trial_covariance)
        return stretch_moment(&out->active, memory, task, task->window, true);
    if (task->data_covariance.rows) {
        out->active = (moment){task->data_covariance, task->data_covariance_samples};
        return PIAL_OK;
    }
    if (!task->data.columns)
        return MISUSE(
            "lcmv adapts to data, and there are none.\nGive a recording, or --data-covariance.");
    out->active.samples = (double)task->data.columns;
    TRY(data_scatter(&out->active.values, memory, task));
    matrix_scale(out->active.values, 1 / fmax(out->active.samples - 1, 1));
    return PIAL_OK;
}

static pial_status filter_of(pial_filter **out, const problem *task, const pial_options *options)
{
    SCRATCH(scratch);
    beamformer_design design;
    TRY(design_of(&design, scratch, task, options));
    return beamformer_filter(out, task, &design, options);
}

static pial_status solve(pial_estimate **out, const problem *task, const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_filter *filter = NULL;
    OWNED pial_estimate *estimate = NULL;
    beamformer_design design;
    double factor;
    TRY(design_of(&design, scratch, task, options));
    TRY(beamformer_filter(&filter, task, &design, options));
    TRY(filter_solve(&estimate, filter, task, options));
    TRY(keep_covariance(estimate, &design));
    bool plain = option_is(options, &option_eigenspace, "none");
    for (size_t i = 0; !plain && i < estimate->peak_count; i++) {
        peak *one = &estimate->peaks[i];
        TRY(cancellation_factor(&factor, filter, one->dipole.source, one->dipole.orientation,
                                design.active.values));
        vector_scale(one->waveform, factor, estimate->samples);
        one->dipole.moment *= factor;
        /* Values that are moments get the same, so that a peak's row is its waveform. */
        block *scaled =
            &(design.unit_noise_gain ? filter->to_moment : filter->blocks)[one->dipole.source];
        *scaled = block_scaled(*scaled, factor);
    }
    *out = retain(estimate);
    return PIAL_OK;
}

const method method_lcmv = {
    .name = "lcmv",
    .summary = "a beamformer, which passes each source and suppresses the rest",
    .options = OPTIONS(BEAMFORMER_OPTIONS, &option_eigenspace, &option_trial_covariance,
                       &option_data_covariance, FILTER_OPTIONS),
    .solve = solve,
    .filter = filter_of,
};
