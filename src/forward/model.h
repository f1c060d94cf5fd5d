/* The head-model seam. A model is prepared once for a head and its sensors, and then gives the
 * gain of any points. */
#pragma once

#include "model/leadfield.h"

typedef struct gain_model gain_model;

extern const option option_model, option_origin, option_radii, option_conductivity,
    option_min_distance, option_contact_radius;

/* Prepares the model named `name`, or with NULL the one that --model names. `head` may be NULL for
 * spheres and the infinite medium. The sensors are in the head's frame. Release the result. */
pial_status gain_model_prepare(gain_model **out, const char *name, const pial_head *head,
                               const pial_sensors *sensors, const pial_options *options);

/* The head with --conductivity's numbers or, where it has none of its own, the defaults. */
pial_status head_with_conductivities(pial_head **out, const pial_head *head,
                                     const pial_options *options);

/* The model that computed a lead field, calibration included; NULL if it is not known. */
pial_status gain_model_of_leadfield(gain_model **out, const pial_leadfield *leadfield,
                                    const pial_options *options);

/* The model of `pairs`, from that of their contacts. */
pial_status gain_model_of_pairs(gain_model **out, const gain_model *contacts, const pairing *pairs);

/* Fills `out` with the gains at every channel (its columns): a row for each point, along its
 * direction; or with NULL directions three rows, along x, y and z. The points must lie inside the
 * brain. It runs on the calling thread, and several may call it at once. */
pial_status gain_model_evaluate(matrix out, const gain_model *model, const vec3 *points,
                                const vec3 *directions, size_t count);

/* How far a point lies inside the space that sources may take (the inner skull, the innermost
 * sphere, or without either a ball that stays clear of the sensors); negative outside. */
double gain_model_depth(const gain_model *model, vec3 point);

/* A box around that space. */
void gain_model_bounds(vec3 *low, vec3 *high, const gain_model *model);

/* The head and the sensors as the model has them: with fitted spheres and conductivities, and
 * with electrodes moved to their surface. A column of the gains is a channel of these sensors. */
const pial_head *gain_model_head(const gain_model *model);
const pial_sensors *gain_model_sensors(const gain_model *model);

/* The lead field of `sources`, as --orientation and --min-distance ask. */
pial_status leadfield_of_model(pial_leadfield **out, const gain_model *model,
                               const pial_sources *sources, const pial_options *options);
