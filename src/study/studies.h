/* The studies. Each turns its options into an experiment, which lives in `memory`. */
#pragma once

#include "study/rig.h"

typedef struct {
    const char *name;
    const option *const *options; /* its own */
    /* One of these: a study localises on a rig, or lays its own sensors on a head. */
    pial_status (*plan)(experiment *out, pool *memory, rig *setup, const pial_options *options);
    pial_status (*plan_on_head)(experiment *out, pool *memory, const pial_head *head,
                                const pial_options *options);
} study;

/* Each has a `const study study_NAME`, and its own options in `NAME_options`. */
// clang-format off
#define STUDIES(ROW, T) \
    ROW(T, sweep) \
    ROW(T, pairs) \
    ROW(T, detection) \
    ROW(T, mismatch) \
    ROW(T, grids) \
    ROW(T, tracking)
// clang-format on
