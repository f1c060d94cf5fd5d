/* How `coregister` fits sensors to a scalp. */
#pragma once

#include "base/summary.h"
#include "commands/load/anatomy.h"

extern const option option_outlier, option_scale, option_fiducials_only;

/* Fits the sensors to the scalp, and gives the transform that it moved them by. It describes the
 * fit in `summary`. `head` may be NULL if --scalp is given. */
pial_status align_to_scalp(pial_transform **out, json_t *summary, pial_sensors *sensors,
                           const pial_head *head, const pial_options *options);
