/* The electrodes of the 10-20 system and of its extensions, 10-10 and 10-05 (Oostenveld and
 * Praamstra 2001), measured out on a scalp as a technician would. */
#pragma once

#include "model/sensors.h"

/* Whether a channel's name is one of theirs: also the older T3 to T6, the mastoids and the
 * earlobes. */
bool montage_has(const char *name);

/* Such a name in its usual case: "FP1" and "fcz" become "Fp1" and "FCz". */
pial_status montage_spelling(const char **out, pool *memory, const char *name);

/* Places the channels with such names on a closed scalp that is wound outward. The inion is taken
 * to lie in the plane of the fiducials. */
pial_status montage_on_scalp(pial_sensors *sensors, const mesh *scalp, fiducials marks);

/* The same on a sphere, with x to the right and y to the nose, whose equator runs through Fpz, T7
 * and Oz. */
pial_status montage_on_sphere(pial_sensors *sensors, vec3 center, double radius);
