/* What the studies that localise share: a problem, the lead field that makes its data, and the
 * methods and noise levels to try. */
#pragma once

#include "inverse/method.h"
#include "study/experiment.h"
#include "study/noise.h"
#include "study/options.h"

/* The head that the data come from. */
typedef struct {
    const pial_leadfield *leadfield;
    size_t *rows;  /* of each channel that the problem uses */
    matrix mixing; /* what faulty sensors make of those channels; or empty */
} data_head;

typedef struct {
    const problem *task;
    problem_inputs inputs; /* that made it */
    data_head truth;
    noise_model background;        /* white unless it has a recording */
    size_t *sources, source_count; /* those that both lead fields can use */
    const method **methods;
    factor method_names, noise_levels; /* the latter as given: ratios or decibels */
    double *ratios;
} rig;

/* Matches another lead field's channels and sources to the problem's. */
pial_status data_head_of(data_head *out, pool *memory, const problem *task,
                         const pial_leadfield *leadfield);

/* A factor from an option's numbers, in the user's unit; or without the option from `fallback`. */
pial_status factor_of(factor *out, pool *memory, const char *name, const pial_options *options,
                      const option *which, const char *fallback);

/* Reads --method, and --snr or --snr-db, with a study's defaults. */
pial_status rig_choose(rig *self, pool *memory, const pial_options *options,
                       const char *usual_methods, const option *scale, const char *usual_levels);

/* Silent options for the methods, with --assumed-snr as their --snr. They are told `count`, unless
 * it is 0 or --count is given. */
pial_status method_options(pial_options **out, pool *memory, const pial_options *options,
                           size_t count);

/* --trials, or else `usual`. */
size_t trial_count(const pial_options *options, size_t usual);

/* Draws sources one by one, each from `least` to `most` away from all earlier ones. */
pial_status draw_sources(size_t *out, size_t count, const rig *self, double least, double most,
                         random_stream *stream);

/* The whitened field of each source, one a row. One without a direction takes a random one. */
pial_status source_fields(matrix *out, pool *memory, const problem *task, const data_head *truth,
                          const size_t *sources, size_t count, random_stream *stream);

/* Fills rank × samples with whitened noise of unit variance. */
pial_status draw_noise(matrix out, const rig *self, const problem *task, random_stream *stream);

/* Adds fieldsᵀ courses, with `courses` scaled in place so that the signal's RMS is `snr`. */
void add_signal(matrix data, matrix fields, matrix courses, double snr);

/* Both, in a new matrix. */
pial_status noisy_data(matrix *out, pool *memory, const rig *self, const problem *task,
                       matrix fields, matrix courses, double snr, random_stream *stream);

/* Runs a method on such data, sampled at 1 kHz. */
pial_status solve_trial(pial_estimate **out, const rig *self, const problem *task,
                        const method *how, matrix data, const pial_options *options);

/* The peak that is nearest to a source, among the first `most`, and its distance; or NULL, NAN. */
const peak *nearest_peak(double *error, const pial_estimate *estimate, size_t source, size_t most);
