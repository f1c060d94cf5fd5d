#pragma once

#include "forward/domains.h"
#include "model/sensors.h"

/* Applies --trans in the direction that leads to the anatomy, and checks the sensors' frame and
 * unit against the head's. `domains` is NULL without a head. */
pial_status align_sensors(pial_sensors *sensors, const head_domains *domains,
                          const pial_options *options);
