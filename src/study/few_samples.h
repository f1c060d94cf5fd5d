/* The trial of Zarghami's thesis, which `detection` and `mismatch` share: a few sources with random
 * moments, seen for a few samples. */
#pragma once

#include "study/studies.h"

typedef struct {
    const problem *task;
    const data_head *truth;
    const method *how;
    const pial_options *options;
    size_t active, samples;
    double apart, snr; /* the sources are half to one and a half times `apart` from each other */
} few_samples;

enum { FEW_SAMPLES_MEASURES = 3 };
extern const measure few_samples_measures[FEW_SAMPLES_MEASURES + 1];

/* Gives a value for each of those measures. */
pial_status few_samples_trial(double *values, const rig *setup, few_samples trial,
                              random_stream *stream);

/* The cases of such a study. Its first factors are the method, `apart`, `samples` and the SNR. */
typedef struct {
    const rig *setup;
    pial_options *options;
    factor apart, samples;
    size_t active;
} few_samples_cases;

/* What stands in for the options of these names. */
typedef struct {
    size_t active;
    const char *apart, *samples, *snr_db;
} few_samples_defaults;

pial_status few_samples_plan(few_samples_cases *out, pool *memory, rig *setup,
                             const pial_options *options, few_samples_defaults usual);

few_samples few_samples_case(const few_samples_cases *cases, const size_t *levels);
