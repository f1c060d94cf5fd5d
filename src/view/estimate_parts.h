/* What the figures of an estimate share. */
#pragma once

#include "view/figure.h"
#include "view/signals.h"

enum { MOST_SHOWN_PEAKS = 8 };

/* The subject's estimate if its sources have positions, else NULL. */
const pial_estimate *placed_estimate(const figure_subject *subject);

static inline size_t shown_peaks(const pial_estimate *estimate)
{
    return MIN(estimate->peak_count, (size_t)MOST_SHOWN_PEAKS);
}

/* Of the estimate's values. */
shown_unit unit_of_values(const pial_estimate *estimate);

/* The sample of the strongest peak's time, or NO_INDEX. */
size_t peak_sample(const pial_estimate *estimate);

/* A beamformer's moments are mostly noise where its score is low, so under this score pictures
 * show none. NAN for an estimate whose map is no such score. */
double least_shown_score(const pial_estimate *estimate, const pial_options *options);

/* The sizes of all sources' values at one sample, in the shown unit. */
pial_status sizes_at(double **out, pool *memory, const pial_estimate *estimate, size_t sample,
                     const pial_options *options);

/* A scale from the least to the greatest, whose lower part by --threshold stays grey. */
void scale_of_sizes(color_scale *out, const double *values, size_t count,
                    const pial_options *options);

/* A row for each of the first peaks: its waveform, and beside it the nearest channel's. */
#define WAVEFORM_HEIGHT 62.0
double waveforms_height(const pial_estimate *estimate, size_t count);
pial_status draw_waveforms(const canvas *page, area where, const pial_estimate *estimate,
                           size_t count);

/* "lcmv, 50 to 150 ms". */
pial_status estimate_title(const char **out, pool *memory, const pial_estimate *estimate);

/* Says on the page if nothing stands out from the noise, or else if the sides are a guess. */
void draw_doubt(const canvas *page, const pial_estimate *estimate);
