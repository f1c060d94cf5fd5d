/* The leading patterns of the whitened data, and how many of them are more than noise. */
#pragma once

#include "inverse/noise_edge.h"
#include "inverse/problem.h"

enum { MOST_PATTERNS = 16 };

typedef struct {
    /* A row each, the strongest first, as long as the root of its variance above `rest`. */
    matrix patterns;
    double rest; /* the mean variance beyond the most that may be patterns */
    signal_count clear;
    double unclear; /* the mean variance beyond the clear ones */
} signal_patterns;

/* Of the problem's data, or of the covariance that the estimate's method adapted to. */
pial_status find_signal_patterns(signal_patterns *out, pool *memory, const pial_estimate *estimate,
                                 const problem *task);

/* The clear patterns, as orthonormal rows. */
pial_status clear_subspace(matrix *out, pool *memory, const signal_patterns *signal);
