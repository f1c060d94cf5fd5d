/* What pictures show behind an estimate, kept with it so that they need no other file. */
#pragma once

#include "inverse/problem.h"

extern const option option_mri;

/* Sets the estimate's `signals`, `outline` and `mri`. */
pial_status add_backdrop(pial_estimate *estimate, const problem *task, const pial_options *options);

/* --mri, or with `by_default` the subject's, around the sources; NULL if there is none. */
pial_status load_scan(mri_scan **out, const pial_sources *sources, bool by_default,
                      const pial_options *options);
