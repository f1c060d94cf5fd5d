/* The estimates that `morph` averages. */
#pragma once

#include "base/options.h"
#include "model/estimate.h"

extern const option option_estimates;

/* One subject's estimate, which in MNE's formats is a file for each hemisphere. */
typedef struct {
    const pial_estimate *parts[2]; /* the second may be NULL */
} member;

/* Refuses those that are not on a cortex, or differ from the first in times, method or unit. */
pial_status load_group(member **out, size_t *count, pool *memory, const pial_options *options);
