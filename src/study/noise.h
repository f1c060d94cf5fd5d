/* Noise for simulated signals: white, shaped by a covariance, or cut from a recording. */
#pragma once

#include "base/random.h"
#include "model/covariance.h"
#include "model/recording.h"

/* It refers to its sensors and its recording, which must outlive it. Threads may share it. */
typedef struct {
    const pial_sensors *sensors;
    matrix shaper; /* times white noise, it has the covariance; or empty */
    const pial_recording *recording;
    size_t *rows; /* of each channel in the recording; NO_INDEX for a bad one */
} noise_model;

/* Of unit variance. */
noise_model noise_white(const pial_sensors *sensors);

/* A channel that the covariance or the recording lacks, or has as bad, becomes bad in `sensors`,
 * with a warning, and gets no noise. */
pial_status noise_of_covariance(noise_model *out, pool *memory, pial_sensors *sensors,
                                const pial_covariance *covariance, const pial_options *options);
pial_status noise_of_recording(noise_model *out, pool *memory, pial_sensors *sensors,
                               const pial_recording *recording, const pial_options *options);

/* Fills channels × samples. Of a recording it takes a random stretch without breaks or bad spans,
 * less its mean. */
pial_status noise_draw(matrix out, const noise_model *noise, random_stream *stream);

/* Fills the rows of each trial with the signals and new noise, so that their RMS over the good
 * channels is `snr` times the noise's. With NAN the noise keeps its level, and white noise is left
 * out. `snr` becomes what the trials have on average. */
pial_status noisy_trials(matrix trials, double *snr, matrix signals, const noise_model *noise,
                         const pial_options *options);

static inline double snr_of_decibels(double decibels)
{
    return pow(10, decibels / 20);
}
