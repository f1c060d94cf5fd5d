#include "api/calls.h"
#include "inverse/problem.h"

pial_status pial_estimate_compute(pial_estimate **out, const pial_recording *recording,
                                  const pial_leadfield *leadfield, const pial_covariance *noise,
                                  const pial_options *options)
{
    NEED(out && recording);
    OWNED pial_options *own = NULL;
    TRY(options_copy(&own, options));
    TRY(options_add_handle(own, &option_recording, recording));
    TRY(options_add_handle(own, &option_leadfield, leadfield));
    TRY(options_add_handle(own, &option_noise, noise));
    return run_for_item(out, "localize", own);
}

pial_status pial_estimate_read(pial_estimate **out, const char *path, const pial_options *options)
{
    NEED(out && path);
    TRY(check_any_options(options));
    return io_read(out, NOUN_ESTIMATE, path, options);
}

pial_status pial_estimate_write(const pial_estimate *estimate, const char *path,
                                const pial_options *options)
{
    NEED(estimate && path);
    TRY(check_any_options(options));
    return io_write(estimate, path, NULL, options);
}

void pial_estimate_free(pial_estimate *estimate)
{
    release(estimate);
}

size_t pial_estimate_sample_count(const pial_estimate *estimate)
{
    return estimate->samples;
}

double pial_estimate_sample_time(const pial_estimate *estimate, size_t sample)
{
    return estimate_time(estimate, sample);
}

size_t pial_estimate_peak_count(const pial_estimate *estimate)
{
    return estimate->peak_count;
}

static const dipole *peak_dipole(const pial_estimate *estimate, size_t index)
{
    return index < estimate->peak_count ? &estimate->peaks[index].dipole : NULL;
}

size_t pial_estimate_peak_source(const pial_estimate *estimate, size_t index)
{
    const dipole *one = peak_dipole(estimate, index);
    return one ? one->source : NO_INDEX;
}

const double *pial_estimate_peak_position(const pial_estimate *estimate, size_t index)
{
    const dipole *one = peak_dipole(estimate, index);
    return one ? &one->position.x : NULL;
}

const double *pial_estimate_peak_orientation(const pial_estimate *estimate, size_t index)
{
    const dipole *one = peak_dipole(estimate, index);
    return one ? &one->orientation.x : NULL;
}

double pial_estimate_peak_spread(const pial_estimate *estimate, size_t index)
{
    const dipole *one = peak_dipole(estimate, index);
    return one ? one->spread : NAN;
}

const double *pial_estimate_peak_waveform(const pial_estimate *estimate, size_t index)
{
    return index < estimate->peak_count ? estimate->peaks[index].waveform : NULL;
}
