/* The particle filter for live use: fed one sample at a time, it tells how many dipoles are active
 * and where. A tracker belongs to one thread at a time. */
#ifndef PIAL_TRACKER_H
#define PIAL_TRACKER_H

#include "pial/options.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pial_tracker pial_tracker;

/* `noise` is the covariance of the noise in the samples that will be fed. `options` may be NULL, or
 * give particles, discrepancy, max-dipoles, neighbor-radius, seed, pick, bad, reference, regularize
 * and rank. */
PIAL_API pial_status pial_tracker_new(pial_tracker **out, const pial_leadfield *leadfield,
                                      const pial_covariance *noise, const pial_options *options);
PIAL_API void pial_tracker_free(pial_tracker *tracker);

/* Takes the next sample: a value for each of the lead field's channels, in its order and free of
 * offsets. Those of bad channels are ignored. A refused sample leaves the tracker as it was. */
PIAL_API pial_status pial_tracker_feed(pial_tracker *tracker, const double *sample,
                                       size_t channels);

/* The probability that exactly `count` dipoles are active in the latest sample. */
PIAL_API double pial_tracker_probability(const pial_tracker *tracker, size_t count);

/* The most probable count, which is how many dipoles can be asked for. */
PIAL_API size_t pial_tracker_dipole_count(const pial_tracker *tracker);

/* A dipole of the latest sample: its position in the sources' frame, its moment, and the distance
 * within which the true source likely lies. Any output may be NULL. The order of the dipoles can
 * change from sample to sample. Where a fixed lead field has no directions, the moment is in x. */
PIAL_API pial_status pial_tracker_dipole(double position[3], double moment[3], double *spread,
                                         const pial_tracker *tracker, size_t index);

#ifdef __cplusplus
}
#endif
#endif
