/* An estimate: where a method puts the activity, over time. */
#ifndef PIAL_ESTIMATE_H
#define PIAL_ESTIMATE_H

#include "pial/core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* With the options of `pial localize`. `noise` may be NULL, and `leadfield` where the options give
 * the geometry. */
PIAL_API pial_status pial_estimate_compute(pial_estimate **out, const pial_recording *recording,
                                           const pial_leadfield *leadfield,
                                           const pial_covariance *noise,
                                           const pial_options *options);
PIAL_API pial_status pial_estimate_read(pial_estimate **out, const char *path,
                                        const pial_options *options);

/* The extension picks the format. */
PIAL_API pial_status pial_estimate_write(const pial_estimate *estimate, const char *path,
                                         const pial_options *options);
PIAL_API void pial_estimate_free(pial_estimate *estimate);

PIAL_API size_t pial_estimate_sample_count(const pial_estimate *estimate);
PIAL_API double pial_estimate_sample_time(const pial_estimate *estimate, size_t sample);
PIAL_API size_t pial_estimate_peak_count(const pial_estimate *estimate);

/* Of a peak, the strongest first: its source; x, y and z; its unit direction; the distance within
 * which the true source likely lies; and its moment at each sample. Arrays belong to the estimate.
 * What a peak lacks is SIZE_MAX, NULL or NaN. */
PIAL_API size_t pial_estimate_peak_source(const pial_estimate *estimate, size_t index);
PIAL_API const double *pial_estimate_peak_position(const pial_estimate *estimate, size_t index);
PIAL_API const double *pial_estimate_peak_orientation(const pial_estimate *estimate, size_t index);
PIAL_API double pial_estimate_peak_spread(const pial_estimate *estimate, size_t index);
PIAL_API const double *pial_estimate_peak_waveform(const pial_estimate *estimate, size_t index);

#ifdef __cplusplus
}
#endif
#endif
