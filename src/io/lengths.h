/* From the coordinates in a file to metres. */
#pragma once

#include "model/space.h"

/* The radius at which a template's directions are put: MNE-Python's. */
#define TEMPLATE_RADIUS 0.095

/* Metres per "m", "cm" or "mm"; 0 for anything else. */
double length_unit_named(const char *name);

/* Turns the points into metres. `stated` is the file's unit, which is overruled with a warning if
 * no head could have that size; or 0, and then the unit is guessed. */
length_unit stated_to_metres(vec3 *points, size_t count, double stated, const char *path,
                             const pial_options *options);

/* BESA's angles, in degrees: theta from the vertex, negative on the left, and phi from the right
 * ear. */
vec3 point_of_angles(double theta, double phi, double radius);

/* From x to the left and y to the back, as DICOM and 3D Slicer have them. */
static inline vec3 point_of_lps(vec3 point)
{
    return (vec3){-point.x, -point.y, point.z};
}

/* The next three words of a text. */
pial_status take_point(vec3 *out, char **rest);
