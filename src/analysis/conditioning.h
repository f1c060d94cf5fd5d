/* How stable the inverse problem of a lead field is (Pascarella et al. 2016). */
#pragma once

#include "model/leadfield.h"

typedef struct {
    double *singular_values; /* of the lead field as stored, falling */
    size_t count, rank;
    double condition_number; /* the first over the last; infinite if that is zero */
    /* The used sources by their mean distance from the sensors, in bins of `bin_width` from zero.
     * There are no bins if either's positions are unknown. */
    size_t *histogram, bins;
    double bin_width, mean_distance;
} conditioning;

extern const option option_bin_width;

/* `rows` says which channels count. */
pial_status conditioning_measure(conditioning *out, pool *memory, const pial_leadfield *leadfield,
                                 const bool *rows, double bin_width);
