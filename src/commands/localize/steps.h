/* The steps of `localize`, for every command that localises. */
#pragma once

#include "analysis/courses.h"
#include "commands/command.h"
#include "commands/load/inputs.h"
#include "inverse/method.h"

/* --method, --leadfield and --region. */
extern const option *const localizing_options[];

/* The option groups that load_problem() reads. */
#define PROBLEM_GROUPS                                                                             \
    {"Localising", localizing_options}, {"Recording", recording_options},                          \
        {"Samples", problem_options}, {"Noise", noise_options}, GEOMETRY_GROUPS

/* The keys of describe_estimate() that only --json shows. */
#define ESTIMATE_JSON_ONLY "talairach_mm model_order times_ms dipoles discrepancy_by_sample"

/* --prior, a map of the sources or a volume, scaled to a greatest value of 1; NULL without it. */
pial_status load_prior(double **out, pool *memory, const pial_sources *sources,
                       const pial_options *options);

/* The problem that the options describe, as `how` needs it. `recording` and `how` may be NULL. */
pial_status load_problem(problem **out, const pial_recording *recording, const method *how,
                         const pial_options *options);

extern const option option_regions;

/* --regions, or else those that the sources carry; there may be none. */
pial_status load_regions(region_list *out, pool *memory, const pial_sources *sources,
                         const pial_options *options);

/* Says that moments rest on a nominal level of noise, if they do. */
void note_assumed_noise(const problem *task, const pial_options *options);

/* Adds what every estimate gets: its sensors, annotate_peaks() and assess_trust(). */
pial_status finish_estimate(pial_estimate *estimate, const problem *task,
                            const pial_options *options);

/* Runs the method, and finishes its estimate. */
pial_status localize_problem(pial_estimate **out, const method *how, const problem *task,
                             const pial_options *options);

/* Adds to each peak's details its nearest channel, standard coordinates and region, and to a
 * spread that the method gave it the head model's error. */
pial_status annotate_peaks(pial_estimate *estimate);
