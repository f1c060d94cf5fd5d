/* What the readers of position files share: they add named points to empty sensors, in the file's
 * unit, and then finish them. */
#pragma once

#include "io/delimited.h"
#include "io/lengths.h"
#include "model/sensors.h"

#define NO_POSITION ((vec3){NAN, NAN, NAN})

/* Appends a copy of a channel, which is placed if its position is finite and numbered if its name
 * is NULL. Fiducials and points of the head's shape, known by their names, become digitised points.
 */
pial_status montage_add(pial_sensors *sensors, channel added);

/* The same for a file of scalp electrodes. */
pial_status montage_add_eeg(pial_sensors *sensors, const char *name, vec3 position);

/* Turns everything into metres (see stated_to_metres), puts directions on a sphere of a head's
 * size, and warns of what looks wrong. */
pial_status montage_finish(pial_sensors *sensors, double stated_unit, const char *path,
                           const pial_options *options);

/* For finished sensors whose x is to the nose and y to the left: into the head frame. */
pial_status montage_from_als(pial_sensors *sensors, const char *path, const pial_options *options);

/* For a file that does not tell its axes: warns if its scalp electrodes show that y is not to the
 * nose. They are not turned, since the head may have the same axes. */
void montage_check_axes(const pial_sensors *sensors, const char *path, const pial_options *options);

/* Three cells; not finite if one is missing. */
pial_status row_point(vec3 *out, const delimited *table, const text_row *row,
                      const size_t columns[3]);
