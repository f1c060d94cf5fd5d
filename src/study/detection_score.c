#include "study/detection_score.h"

enum { MOST_FALSE_PEAKS = 2 };
static const double LEAST_POWER = 0.01;

static double power_of(const peak *one, size_t samples)
{
    return one->waveform ? vector_dot(one->waveform, one->waveform, samples) / (double)samples
                         : one->dipole.moment * one->dipole.moment;
}

double detection_score(const pial_estimate *estimate, const size_t *true_sources, size_t count)
{
    double greatest = 0;
    size_t kept = 0, found = 0;
    for (size_t p = 0; p < estimate->peak_count; p++)
        greatest = fmax(greatest, power_of(&estimate->peaks[p], estimate->samples));
    for (size_t p = 0; p < estimate->peak_count; p++)
        kept += power_of(&estimate->peaks[p], estimate->samples) > LEAST_POWER * greatest;
    for (size_t i = 0; i < count; i++) {
        bool hit = false;
        for (size_t p = 0; p < estimate->peak_count; p++)
            hit |= estimate->peaks[p].dipole.source == true_sources[i] &&
                   power_of(&estimate->peaks[p], estimate->samples) > LEAST_POWER * greatest;
        found += hit;
    }
    return !count || kept > found + MOST_FALSE_PEAKS ? 0 : (double)found / (double)count;
}
