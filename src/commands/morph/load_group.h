/* The estimates that `morph` averages. */
#pragma once

#include "base/options.h"
#include "model/estimate.h"

extern const option option_estimates;

/* The files of each subject's estimate: in MNE's formats there is one for each hemisphere. */
pial_status list_group(string_list **out, size_t *count, pool *memory, const pial_options *options);

/* Refuses an estimate that is not on a cortex, or differs in its times, method or unit from
 * `first` (which may be NULL). */
pial_status load_member(pial_estimate **out, const char *path, const pial_estimate *first,
                        const pial_options *options);
