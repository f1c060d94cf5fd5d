/* Slips in a table of electrodes that show without a head. */
#pragma once

#include "model/sensors.h"

/* Warns of good electrodes that share a place, or lie closer together than any usual implant's.
 * It refuses those that all lie in one speck. */
pial_status sensors_check_spacing(const pial_sensors *sensors, const pial_options *options);
