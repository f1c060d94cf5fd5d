#include "io/lengths.h"

#include "io/text.h"

double length_unit_named(const char *name)
{
    return same_text(name, "m")    ? 1
           : same_text(name, "cm") ? 0.01
           : same_text(name, "mm") ? 0.001
                                   : 0;
}

/* A few deep contacts can all lie near the origin; a cap or a grid cannot. */
static bool could_be_a_head(const vec3 *points, size_t count, double metres)
{
    double reach = 0;
    size_t finite = 0;
    for (size_t i = 0; i < count; i++)
        if (is_finite(points[i])) {
            reach = fmax(reach, metres * norm(points[i]));
            finite++;
        }
    return reach == 0 || (reach < 0.5 && reach > (finite > 16 ? 0.016 : 0.0008));
}

length_unit stated_to_metres(vec3 *points, size_t count, double stated, const char *path,
                             const pial_options *options)
{
    if (stated == 0)
        return points_to_metres(points, count, path, options);
    if (could_be_a_head(points, count, stated)) {
        for (size_t i = 0; i < count; i++)
            points[i] = scale(points[i], stated);
        return (length_unit){.metres = stated};
    }
    bool chosen = option_given(options, &option_length_unit);
    length_unit unit = points_to_metres(points, count, path, chosen ? options : NULL);
    if (unit.metres != stated)
        say_warning(options,
                    "%s: its unit is given as %s, but no head has that size, so it is taken as %s.",
                    path, length_unit_name(stated), length_unit_name(unit.metres));
    return unit;
}

vec3 point_of_angles(double theta, double phi, double radius)
{
    theta *= M_PI / 180;
    phi *= M_PI / 180;
    return scale((vec3){sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)}, radius);
}

pial_status take_point(vec3 *out, char **rest)
{
    TRY(take_number(&out->x, rest));
    TRY(take_number(&out->y, rest));
    return take_number(&out->z, rest);
}
