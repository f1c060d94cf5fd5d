/* The length unit of sources whose file states none. */
#pragma once

#include "forward/model.h"

/* Sources that miss the model's brain in the unit that was guessed, and fit it in another, are
 * taken in the other, which is said. */
pial_status sources_fit_unit(pial_sources *sources, const gain_model *model,
                             const pial_options *options);
