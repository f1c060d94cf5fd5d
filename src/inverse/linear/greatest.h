/* The map of a filter that does not adapt: each source's greatest output in the window. */
#pragma once

#include "inverse/filter.h"

/* Fills the estimate's map with the greatest size of its filter's output, and `when` with the
 * sample of each. Where noise would decide the greatest of all, only the signals' clear patterns
 * are mapped, which is said. */
pial_status map_greatest(pial_estimate *estimate, size_t *when, const problem *task,
                         const pial_options *options);
