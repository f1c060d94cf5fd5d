/* Sources where a coarse grid is too coarse. */
#pragma once

#include "forward/model.h"

/* A fine grid of the brain, `margin` inside it, near the model's depth contacts; NULL without any.
 * Their gains change within millimetres, so a fit that starts further off ends in a false minimum.
 */
pial_status sources_around_depth_contacts(pial_sources **out, const gain_model *model,
                                          double margin);
