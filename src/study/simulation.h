/* The signals of dipoles that rest or move. */
#pragma once

#include "forward/model.h"

/* The length of a direction multiplies the dipole's moment. */
typedef struct {
    vec3 *points, *directions;
    size_t *sources; /* the index of each among some sources, or NULL if they lie anywhere */
    size_t count;
} dipole_set;

/* What gives the gains. The lead field, if there is one, serves for dipoles at its sources, and the
 * model for all others. */
typedef struct {
    const gain_model *model;
    const pial_leadfield *leadfield;
} simulator;

/* Adds to channels × samples the signals of dipoles that share one course of moments, in A m. */
pial_status simulate_together(matrix signals, simulator with, dipole_set dipoles,
                              const double *moments);

/* The same with a row of moments for each. */
pial_status simulate_apart(matrix signals, simulator with, dipole_set dipoles, matrix moments);

/* The same for one dipole, which is at the next of `track` at each sample. */
pial_status simulate_moving(matrix signals, simulator with, dipole_set track,
                            const double *moments);

/* `count` places at even steps along the straight lines between the stations. */
pial_status track_along(dipole_set *out, pool *memory, dipole_set stations, size_t count);

/* The sources within `radius` of one, along their surface if they have one, and inside the brain.
 * They share a moment of 1 by their sizes. Those without a direction take `direction`. */
pial_status patch_around(dipole_set *out, pool *memory, simulator with, const pial_sources *sources,
                         size_t center, double radius, vec3 direction);

/* False for a source that lies outside the brain, or that the lead field leaves unused. */
bool can_simulate(simulator with, const pial_sources *sources, size_t source);
