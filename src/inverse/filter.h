/* A filter: the weights with which a linear method turns signals into sources. Those of source s
 * are blocks[s] patterns[s] mixer, applied to whitened data. The patterns are mostly the problem's
 * own gain, so that a filter costs next to no memory. */
#pragma once

#include "inverse/block.h"
#include "inverse/peaks.h"

struct pial_filter {
    object base;
    const char *method;
    const char *unit; /* of the output: "A m", or "" for a multiple of the noise */
    double snr;       /* that regularised it, or NAN */
    const pial_sources *sources;
    const pial_sensors *sensors;

    /* As in the problem that it was made for. */
    matrix whitener, gain;
    size_t components, trials;
    bool noise_known;

    /* Of a filter that adapted to data, as a beamformer does: where it found activity. Else NULL.
     */
    double *map;

    matrix patterns;  /* (sources × components) × rank */
    block *blocks;    /* or NULL for none */
    matrix mixer;     /* rank × rank, or empty for none */
    block *to_moment; /* from a source's output to its moment; NULL if it is that already */
};

/* A filter on the problem's gain, with blocks of zeros. It does not hold the problem, so that the
 * problem may remember it: see filter_hand_out(). */
pial_status filter_new(pial_filter **out, const problem *task, const char *name);

/* A copy that keeps the problem alive. */
pial_status filter_hand_out(pial_filter **out, const pial_filter *filter, const problem *task);

/* The weights of out.rows / components sources from `first`, with a column for each of the rank. */
void filter_weights(matrix out, const pial_filter *filter, size_t first);

/* mixer × data, which may be `data` itself. */
pial_status filter_mix(matrix *out, pool *memory, const pial_filter *filter, matrix data);

/* The output of out.rows / components sources from `first`, for data that filter_mix() gave. */
void filter_output(matrix out, const pial_filter *filter, size_t first, matrix mixed);

/* The options that filter_solve() reads. */
#define FILTER_OPTIONS &option_count, &option_separation, &option_single_trials

/* An estimate whose values are the filter's output for the problem's data or, with --single-trials,
 * for each of its epochs. They are computed as they are read. Its map is the filter's own, or else
 * each source's greatest value. */
pial_status filter_solve(pial_estimate **out, const pial_filter *filter, const problem *task,
                         const pial_options *options);

/* The problem to which a stored filter is applied: a recording with every one of its channels. */
pial_status problem_of_filter(problem **out, const pial_filter *filter,
                              const pial_recording *recording, const pial_options *options);
