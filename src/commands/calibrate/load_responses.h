/* From the options of `calibrate` to the responses that it fits. */
#pragma once

#include "analysis/calibration/calibration.h"

extern const option option_known, option_responses;

typedef struct {
    const problem *task;
    const pial_sources *known; /* or NULL */
    bool by_index;             /* they are sources of the lead field */
    response_list list;
    size_t count; /* of sources in a response */
} calibration_inputs;

pial_status load_responses(calibration_inputs *out, pool *memory, const pial_options *options);
