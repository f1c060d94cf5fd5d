/* The inverse problem, as every method gets it. Channels are matched, bad ones dropped, and the
 * reference, projectors, rank and noise are folded into one whitener, here and nowhere else. */
#pragma once

#include "forward/model.h"
#include "model/covariance.h"
#include "model/estimate.h"
#include "model/recording.h"

typedef struct {
    const pial_leadfield *leadfield;
    const pial_recording *recording; /* NULL to study the lead field alone */
    const pial_covariance *noise;    /* NULL to take it from --baseline, or as white */
    const gain_model *model; /* for gains off the grid, a column for each lead field row; or NULL */
    const bool *region;      /* the sources that may be active; NULL for all */
    const pial_covariance
        *data_covariance; /* for a beamformer, in place of the window's; or NULL */
    const double *prior;  /* of each source, from 0 to 1, for a minimum norm; or NULL */
    bool streamed;        /* a long window may stay in its file: see `data` */
    /* The lead field's numbers are needed by nobody else, so their memory may be given back as they
     * are whitened. */
    bool spends_leadfield;
} problem_inputs;

typedef struct {
    object base;
    const pial_leadfield *leadfield;
    const pial_recording *recording;
    const pial_sources *sources;
    const gain_model *model;

    /* The channels in use, and the row of each in the lead field and in the recording. The latter
     * is NO_INDEX for a --reference channel that was not recorded: its signal is zero. */
    const pial_sensors *sensors;
    size_t *leadfield_rows, *recording_rows;

    /* rank × channels in use. It makes the noise of `data` white with unit variance, if
     * `noise_known`; otherwise white at an unknown level. */
    matrix whitener;
    size_t rank;
    bool noise_known;
    double noise_samples; /* the independent ones of a baseline that gave the noise; else 0 */
    size_t trials;        /* averaged into `data` */

    /* The whitened gain, a row for each component of each source: (sources × components) × rank.
     * Rows of sources that are not `usable` (unused, or outside --region) are zero. */
    matrix gain;
    size_t components;
    double loose;
    bool *usable;
    double *strengths;   /* the norm of each source's whitened gain, outside --region too */
    double *depth_gains; /* see inverse/prior.h; NULL unless the lead field was spent */
    graph neighbors;     /* of the sources */
    struct problem_cache *cache;

    /* The whitened data of --window, less the baseline's mean: rank × samples. Of a long window
     * that is `streamed`, only the shape is here, and problem_window() gives the numbers. */
    matrix data;
    double start, rate; /* of `data` */

    /* What the inputs gave, if they did. The covariance is whitened so that its noise is 1. */
    matrix data_covariance;
    double data_covariance_samples; /* 0 if unknown */
    double *prior;

    /* Where `data` came from: one segment of the recording, or the mean of several epochs. */
    size_t *segments, segment_count;
    span window, baseline; /* `baseline` is empty without --baseline */
    matrix offsets;        /* the baseline's means: segments × the recording's channels */
} problem;

extern const option option_noise, option_regularize, option_reference, option_rank,
    option_electrode_noise, option_averaged, option_single_trials;

/* The options that choose samples, and those of the noise, which need no recording. problem_build()
 * reads both lists, and --pick and --bad. */
extern const option *const problem_options[], *const noise_options[];

pial_status problem_build(problem **out, const problem_inputs *inputs, const pial_options *options);

/* Refuses a window for whose every sample so many numbers cannot be held. */
pial_status problem_check_memory(const problem *task, double numbers);

/* Whether two epochs would be averaged together. */
bool same_condition(const segment *a, const segment *b);

/* The same problem with other whitened data, and no recording: for trials and simulations. It
 * shares the gain and does not copy `data`. */
pial_status problem_with_data(problem **out, const problem *from, matrix data);

/* Makes, as an object, something that depends on the gain and `settings` but not on the data. */
typedef pial_status (*problem_maker)(void **out, const problem *task, const void *settings,
                                     const pial_options *options);

/* What `make` gives for these `size` bytes of settings. It is made once for a problem and all its
 * copies with other data, from any thread, and lives as long as they do. `out` is the address of a
 * pointer. */
pial_status problem_remember(void *out, const problem *task, problem_maker make,
                             const void *settings, size_t size, const pial_options *options);

/* Columns of `data` from `first`, whether or not it is streamed. */
pial_status problem_window(matrix out, const problem *task, size_t first);

/* Whitened samples from anywhere in the recording's segment, like `data`: rank × samples. */
pial_status problem_read(matrix out, const problem *task, size_t first);

/* The same of one of the `segment_count` epochs, whose noise has that many times the variance. */
pial_status problem_read_epoch(matrix out, const problem *task, size_t epoch, size_t first);

/* Whitens rows of gains that have a column for each lead field row: `out` is their rows × rank. */
pial_status problem_whiten_gain(matrix out, const problem *task, matrix gains);

/* The whitened gain of one source: components × rank. */
static inline matrix problem_gain(const problem *task, size_t source)
{
    return matrix_rows(task->gain, source * task->components, task->components);
}
