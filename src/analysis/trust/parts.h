/* The steps of assess_trust(). */
#pragma once

#include "base/random.h"
#include "inverse/filter.h"
#include "inverse/patterns.h"
#include "inverse/scan.h"

/* Peaks and dipoles this close are the same source, m. */
#define SAME_SOURCE 0.025

/* Whether a source around `center` fits the patterns better than it would if they pointed in random
 * directions, as those of white noise do whatever its level and its spectrum. */
pial_status is_dipolar(bool *out, const problem *task, vec3 center, const signal_patterns *signal);

/* Warns of channels that no source agrees with, and of a first peak that explains little. There
 * must be a peak. */
pial_status judge_misfits(const pial_estimate *estimate, const problem *task,
                          const signal_patterns *signal, const pial_options *options);

/* A few hundred sources: all that are near a place, and ever fewer farther off. */
typedef struct {
    size_t *sources, count, components;
    vec3 *positions;
    matrix basis; /* their orthonormal gains */
} neighborhood;

/* The sources of the estimate's peaks are among them too. It may be NULL. */
pial_status neighborhood_of(neighborhood *out, pool *memory, const problem *task, vec3 center,
                            const pial_estimate *estimate);

/* For each row of `topographies`, the member with the greatest output under `weights`, which are
 * shaped like the basis; and that output's sum of squares. `energies` may be NULL. */
pial_status neighborhood_scan(size_t *members, double *energies, const neighborhood *near,
                              matrix weights, matrix topographies);

/* The part of a topography that a member explains. */
void neighborhood_project(double *out, const neighborhood *near, size_t member,
                          const double *topography);

typedef struct {
    const double *topography; /* whitened */
    double noise;             /* the variance of the noise in it */
    bool among_others;        /* the data have further clear patterns */
} peak_signal;

/* The spread of the estimate's peak at `position`. */
pial_status planted_spread(double *out, const problem *task, const pial_estimate *estimate,
                           vec3 position, peak_signal signal, random_stream *random);
