/* Trials: stretches of one length, cut from a recording, screened and averaged. */
#pragma once

#include "base/say.h"
#include "model/covariance.h"
#include "model/recording.h"
#include "signal/scatter.h"

typedef enum {
    KEPT,
    OUTSIDE,
    IN_BAD_SPAN,
    ACROSS_BREAK,
    NOT_A_NUMBER,
    TOO_LARGE,
    FATE_COUNT
} trial_fate;

typedef struct {
    size_t segment;
    int64_t first; /* its first sample there */
    size_t condition;
    trial_fate fate;
} trial;

typedef struct {
    const pial_recording *source;
    trial *trials; /* in the order of segments, and of time in each */
    size_t count;
    segment *conditions;
    size_t condition_count;
    size_t samples;
    double start;  /* the time of a trial's first sample, s */
    span baseline; /* within a trial; empty for none */
} trial_set;

/* Gives their fate to the trials that leave the recording, or meet a bad span or a break. */
void trials_check_place(trial_set *set);

/* The kept trials as the epochs of a recording, less their baselines. */
pial_status trials_recording(pial_recording **out, const trial_set *set);

typedef struct {
    double limits[KIND_COUNT]; /* of a good channel's peak-to-peak amplitude; 0 for none */
    span noise;                /* the part of a trial for the covariance; empty for none */
    bool noise_is_continuous;  /* the trials are pieces of one signal, with one mean */
    covariance_method method;
    bool averages; /* are wanted */
} screening;

typedef struct {
    pial_recording *average; /* a segment for each condition that has trials left */
    pial_covariance *covariance;
    double shrinkage;
    size_t *culprits; /* for each channel, the trials in which it was too large or NaN */
} screened;

/* Reads each kept trial once, to reject it or to add it to the average and the covariance. The
 * results last as long as `memory`; they are NULL if they are not wanted, or no trial is left. */
pial_status trials_screen(screened *out, pool *memory, trial_set *set, const screening *how,
                          const pial_options *options);
