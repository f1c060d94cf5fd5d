/* Bringing digitised points onto a scalp. */
#pragma once

#include "geometry/spatial.h"
#include "model/sensors.h"

typedef struct {
    const mesh_index *scalp;
    const vec3 *points; /* in the sensors' frame */
    /* The first lie on the skin. The rest, electrodes and coils, stand one unknown height above it.
     */
    size_t count, on_skin;
    fiducials digitized,
        marked;     /* in the sensors' frame and on the scalp; used if both are known */
    double outlier; /* points further from the scalp are dropped; NAN to choose it from the rest */
    bool scales;    /* the points may also grow or shrink, to fit a template */
} scalp_fit;

/* Gives a fit its points: `shape_points` of the head's shape, and then electrodes and coils. */
pial_status gather_scalp_points(scalp_fit *fit, size_t *shape_points, pool *memory,
                                const pial_sensors *sensors);

/* The map that takes electrodes to where their 10-20 names belong on a scalp, if most have such
 * names. */
pial_status match_by_names(bool *found, affine *map, const scalp_fit *fit, const mesh *scalp,
                           const pial_sensors *sensors);

/* Improves `map` by iterating closest points (Chen and Medioni 1992). It gives each point's height
 * above the scalp, and whether it was dropped. */
pial_status coregister_to_scalp(affine *map, double *heights, bool *dropped, const scalp_fit *fit);

/* Moves each electrode to the nearest place: a cap from another head has another shape too. */
void lay_on_scalp(pial_sensors *sensors, const mesh_index *scalp);
