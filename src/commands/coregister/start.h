/* Where the fit to the scalp starts from. */
#pragma once

#include "analysis/coregister.h"
#include "base/options.h"

typedef struct {
    mesh scalp;
    frame frame;
    const char *scalp_name;
    scalp_fit fit;
    size_t shape_points; /* the first of the fit's */
} alignment;

/* From --trans, the fiducials, the electrodes' names or where they lie; `how` says which. */
pial_status find_start(affine *map, const char **how, const alignment *task,
                       const pial_sensors *sensors, const pial_options *options);
