/* A recording: signals over time. */
#ifndef PIAL_RECORDING_H
#define PIAL_RECORDING_H

#include "pial/core.h"

#ifdef __cplusplus
extern "C" {
#endif

PIAL_API pial_status pial_recording_read(pial_recording **out, const char *path,
                                         const pial_options *options);

/* Copies `values`, by rows of `samples` for each of the sensors. `rate` is in Hz, and `start` is
 * the first sample's time. */
PIAL_API pial_status pial_recording_new(pial_recording **out, const pial_sensors *sensors,
                                        const double *values, size_t samples, double rate,
                                        double start);
PIAL_API void pial_recording_free(pial_recording *recording);

#ifdef __cplusplus
}
#endif
#endif
