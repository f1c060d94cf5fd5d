/* The sizes of the channels' signals and noise, and the faults that those betray. */
#pragma once

#include "inverse/problem.h"

typedef struct {
    double count, mean, variance; /* the last two are NAN if a sample is not a number */
} stretch_level;

typedef struct {
    bool broken; /* the window or the baseline has samples that are not numbers */
    bool varies;
    stretch_level signal; /* of the window, and of some samples beside a short one */
    stretch_level baseline;
} channel_level;

/* Of each of the recording's channels. It reads at most `most` samples of the window. */
pial_status measure_channels(channel_level **out, pool *memory, const problem *task, size_t most);

/* For each channel, its size over the median of its kind's. Sizes that are NAN do not count, and
 * the result is NAN where there is no such median. */
pial_status relative_to_kind(double *out, const double *sizes, const pial_sensors *sensors);

/* Warns of the channels in use if they seem to be in another unit, or in another one than `noise`
 * (which may be NULL), or to be mostly offsets. */
pial_status warn_of_levels(const problem *task, const channel_level *levels,
                           const pial_covariance *noise, const size_t *noise_rows,
                           const pial_options *options);
