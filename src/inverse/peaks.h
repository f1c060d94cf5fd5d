/* From a map over the sources to its peaks. */
#pragma once

#include "inverse/method.h"

/* The sources with a positive value that no neighbour exceeds, the greatest first. Of equal
 * neighbours the first counts. */
pial_status local_maxima(size_t **out, size_t *count, pool *memory, const double *map,
                         const graph *neighbors);

/* That a map gives without --count. */
enum { MOST_PEAKS = 8 };

extern const option option_separation;

/* Shares for add_map_peaks(), for maps of amplitude and of power. */
#define AMPLITUDE_SHARE 0.33
#define POWER_SHARE 0.1

/* Appends to an estimate the local maxima of its map that nothing within --separation exceeds, with
 * their values: --count of them, or else the few that rise above the map's median by at least
 * `share` of what the first does. */
pial_status add_map_peaks(pial_estimate *estimate, const graph *neighbors, double share,
                          const pial_options *options);

/* Sets a peak's orientation, waveform, time and moment from its moments: 1 or 3 rows, with a column
 * for each of the estimate's samples. A free source takes their main direction, and the sign that
 * makes the greatest moment positive. */
void peak_set_moments(peak *one, const pial_estimate *estimate, matrix moments);
