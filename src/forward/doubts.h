/* Geometry that a model takes, but for which its gains are less than exact. Each case is said. */
#pragma once

#include "forward/row.h"

/* Scalp electrodes on a head without a skull and a scalp, conductivities in the wrong order, and
 * surfaces that nearly touch. */
void say_doubts_of_head(const gain_model *model, const pial_options *options);

/* Sources that are too shallow for the meshes, inside a contact, or all in one speck. `depths` are
 * those of all the sources in the brain, and `used` lists `count` of them. */
pial_status say_doubts_of_sources(const gain_model *model, const pial_sources *sources,
                                  const double *depths, const size_t *used, size_t count,
                                  const pial_options *options);
