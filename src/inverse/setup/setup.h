/* The steps of problem_build(), in order. Each fills further fields of the problem. */
#pragma once

#include "inverse/problem.h"

/* Samples are read this many at a time. */
enum { READ_TILE = 2048 };

/* What the steps hand on. Its arrays have an entry for each channel in use. */
typedef struct {
    pool *memory;
    const pial_covariance *noise;
    size_t *noise_rows; /* NO_INDEX like `recording_rows` */
    size_t reference;   /* the channel that --reference names, or NO_INDEX */
    /* Channels of one group are whitened together. Noise is taken as independent between groups. */
    int *groups;
    matrix patterns; /* orthonormal rows, which span the reference and the projectors */
} setup;

/* Sets `segments`, `window`, `baseline`, `offsets`, `trials`, `start` and `rate`. */
pial_status choose_samples(problem *task, const pial_options *options);

/* Sets `sensors`, `leadfield_rows` and `recording_rows`. */
pial_status choose_channels(problem *task, setup *steps, const pial_options *options);

/* Sets the steps' `groups` and `patterns`. */
pial_status find_projector(setup *steps, const problem *task, const pial_options *options);

/* Sets `whitener`, `rank` and `noise_known`. */
pial_status find_whitener(problem *task, const setup *steps, const pial_options *options);

/* Sets `gain`, `usable`, `strengths` and `depth_gains`. */
pial_status whiten_gain(problem *task, const problem_inputs *inputs);

/* Sets `cache`. */
pial_status start_cache(problem *task);

/* Sets `data`, `neighbors` and `cache`. */
pial_status finish_problem(problem *task, bool streamed);

/* Refuses a recorded channel of another CTF compensation grade than the modelled one. */
pial_status check_grade(const channel *modelled, const channel *recorded,
                        const pial_recording *recording);

/* Unwhitened samples of the channels in use, less the baseline's mean. */
pial_status read_channels(matrix out, const problem *task, size_t epoch, size_t first);

/* A covariance that may show which directions the signals lack. */
typedef struct {
    matrix values;  /* or empty */
    matrix part;    /* of three quarters of the same samples; or empty */
    double samples; /* behind it; 0 if unknown */
    bool of_noise;  /* else it may be of a few sources without noise, and its rank means little */
} rank_evidence;

/* Orthonormal rows that span what the reference, the projectors and any earlier cleaning (Maxwell
 * filtering, ICA) have left of the signals. The evidence of `noise` or of `signals` may be empty.
 * That which lacks more counts: a covariance is often older than the cleaning. */
pial_status find_subspace(matrix *out, const setup *steps, const problem *task, rank_evidence noise,
                          rank_evidence signals, const pial_options *options);

/* The given rows and columns, one for each of `sensors`; zeros for NO_INDEX. It refuses a matrix
 * that is no covariance. */
pial_status covariance_of_channels(matrix *out, pool *memory, const pial_covariance *given,
                                   const size_t *rows, const pial_sensors *sensors);

/* For each channel, the mean of the diagonal over the channels of that kind. */
void kind_variances(double *out, matrix covariance, const pial_sensors *sensors);

/* Sums of products of the samples, in consecutive parts that can be held out in turn. */
enum { FOLDS = 4 };
typedef struct {
    matrix sums[FOLDS];
    double counts[FOLDS];
} folded_scatter;

/* Of a stretch of every epoch, without the first `gap` samples of each fold. */
pial_status scatter_of(folded_scatter *out, pool *memory, const problem *task, span part,
                       size_t gap);

pial_status evidence_of(rank_evidence *out, pool *memory, const folded_scatter *scatter);

/* From the window, and from the samples beside a short one. */
pial_status evidence_of_window(rank_evidence *out, pool *memory, const problem *task);

/* Shares of a stretch's samples, roughly. */
typedef struct {
    double bandwidth;   /* that a low-pass filter has left free */
    double independent; /* that slow noise leaves independent, as well */
} sample_worth;

pial_status sample_worth_of(sample_worth *out, const problem *task, span part);

/* The share of white noise, from `least` to 1, that, mixed into the other folds' covariance, makes
 * each fold most likely; and the variance that a whitener made so leaves in the held-out samples.
 * The sums are in units in which that white noise has unit variance. */
pial_status choose_shrinkage(double *share, double *variance, const folded_scatter *scatter,
                             double least);
