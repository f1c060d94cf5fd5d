/* The few dipoles of a neighborhood that explain a topography. */
#pragma once

#include "analysis/trust/parts.h"

enum { MOST_DIPOLES = 3 };

/* What a search gains from noise alone, in the noise of one dimension. */
#define CHANCE 15.0

typedef struct {
    size_t members[MOST_DIPOLES], count;
    matrix parts;     /* each dipole's topography */
    double *residual; /* what they leave */
    double left;      /* its energy */
} dipole_set;

/* One of them is sought at `position`. */
pial_status fit_dipoles(dipole_set *fit, pool *memory, const neighborhood *near, vec3 position,
                        const double *topography);

size_t nearest_dipole(const dipole_set *fit, const neighborhood *near, vec3 position);

/* The dimensions that the residual can still have. */
double freedom_of(const dipole_set *fit, const neighborhood *near);
