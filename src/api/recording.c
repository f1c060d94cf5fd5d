/* Recordings, and the covariance of their noise. */
#include "api/calls.h"
#include "model/covariance.h"

pial_status pial_recording_read(pial_recording **out, const char *path, const pial_options *options)
{
    NEED(out && path);
    PLAIN_LOCALE;
    OWNED pial_options *own = NULL;
    TRY(options_with_path(&own, options, &option_recording, path));
    return load_recording(out, own, &option_recording);
}

pial_status pial_recording_new(pial_recording **out, const pial_sensors *sensors,
                               const double *values, size_t samples, double rate, double start)
{
    NEED(out && sensors && values && samples);
    if (!isfinite(start))
        return REFUSE("the time of the first sample is not a number.");
    OWNED pial_recording *recording = NULL;
    matrix own;
    TRY(recording_new(&recording, sensors, 1, samples, rate));
    TRY(recording_allocate(&own, recording));
    matrix_copy(own, matrix_view(values, sensors->count, samples));
    recording->start = start;
    *out = retain(recording);
    return PIAL_OK;
}

void pial_recording_free(pial_recording *recording)
{
    release(recording);
}

pial_status pial_covariance_read(pial_covariance **out, const char *path,
                                 const pial_options *options)
{
    NEED(out && path);
    TRY(check_any_options(options));
    return io_read(out, NOUN_COVARIANCE, path, options);
}

pial_status pial_covariance_new(pial_covariance **out, const pial_sensors *sensors,
                                const double *values)
{
    NEED(out && sensors && values);
    TRY(covariance_new(out, sensors));
    matrix_copy((*out)->values, matrix_view(values, sensors->count, sensors->count));
    return PIAL_OK;
}

void pial_covariance_free(pial_covariance *covariance)
{
    release(covariance);
}
