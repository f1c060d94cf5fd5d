#include "analysis/coregister.h"

#include "base/order.h"
#include "geometry/fit.h"
#include "linalg/factor.h"
#include "model/montage.h"

/* Three angles, three shifts and a growth, all as the distance that they move a point on the head.
 */
enum { UNKNOWNS = 7, MOST_ROUNDS = 200, FEWEST_POINTS = 6 };

static const double HEAD_RADIUS = 0.1, LEAST_OUTLIER = 0.005, SETTLED = 1e-6;

/* A head is nearly round, so its shape hardly fixes the rotation; the fiducials do. They count by
 * how well they are usually marked, along each axis. */
static const double NASION_ERROR = 0.003, EAR_ERROR = 0.005;

typedef struct {
    double left[UNKNOWNS][UNKNOWNS], right[UNKNOWNS];
    vec3 center;
} step_equations;

/* Asks that a point move by `wanted` along a direction. */
static void add_wish(step_equations *system, vec3 point, vec3 direction, double wanted,
                     double weight)
{
    vec3 arm = scale(subtract(point, system->center), 1 / HEAD_RADIUS),
         torque = cross(arm, direction);
    double row[UNKNOWNS] = {torque.x,    torque.y,    torque.z,           direction.x,
                            direction.y, direction.z, dot(arm, direction)};
    for (int i = 0; i < UNKNOWNS; i++) {
        system->right[i] += weight * row[i] * wanted;
        for (int k = 0; k < UNKNOWNS; k++)
            system->left[i][k] += weight * row[i] * row[k];
    }
}

/* `noise` is that of a point of weight 1. */
static void add_fiducials(step_equations *system, const affine *map, const scalp_fit *fit,
                          double noise)
{
    vec3 from[3] = {fit->digitized.left, fit->digitized.nasion, fit->digitized.right},
         to[3] = {fit->marked.left, fit->marked.nasion, fit->marked.right};
    for (int k = 0; k < 3 && fit->digitized.known && fit->marked.known; k++) {
        vec3 point = affine_point(map, from[k]), miss = subtract(to[k], point);
        double error = k == 1 ? NASION_ERROR : EAR_ERROR;
        for (int axis = 0; axis < 3; axis++)
            add_wish(system, point, unit_axis(axis), coordinate(miss, axis),
                     noise * noise / (error * fmax(error, norm(miss))));
    }
}

/* Applies the damped solution, and gives its length. */
static pial_status take_step(double *length, affine *map, step_equations *system, bool scales)
{
    size_t count = UNKNOWNS - !scales;
    double *step = system->right;
    matrix left = {system->left[0], count, count, UNKNOWNS};
    matrix_add_diagonal(left, 2e-3 * matrix_trace(left));
    TRY(matrix_solve(left, matrix_view(step, count, 1)));
    affine parts[] = {affine_shift(scale(system->center, -1)),
                      rotation_about(scale((vec3){step[0], step[1], step[2]}, 1 / HEAD_RADIUS)),
                      affine_scaling(scales ? exp(step[6] / HEAD_RADIUS) : 1),
                      affine_shift(add(system->center, (vec3){step[3], step[4], step[5]}))};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        *map = affine_compose(&parts[i], map);
    *length = vector_norm(step, count);
    return PIAL_OK;
}

/* Finds where the points lie, drops the outliers, and sets up the next step. A point's weight falls
 * beyond the median miss (Huber), so that a few poor ones do not pull the rest off. */
static pial_status survey(step_equations *system, double *heights, bool *dropped, const affine *map,
                          const scalp_fit *fit, bool drops)
{
    SCRATCH(scratch);
    vec3 *points, *normals;
    double *sorted;
    ALLOCATE(scratch, points, fit->count);
    ALLOCATE(scratch, normals, fit->count);
    for (size_t i = 0; i < fit->count; i++) {
        points[i] = affine_point(map, fit->points[i]);
        mesh_place place = mesh_nearest(fit->scalp, points[i]);
        normals[i] = mesh_normal_at(fit->scalp, &place);
        heights[i] = copysign(place.distance, dot(subtract(points[i], place.point), normals[i]));
    }
    DUPLICATE(scratch, sorted, heights, fit->count);
    double raised = quantile(sorted + fit->on_skin, fit->count - fit->on_skin, 0.5);
    for (size_t i = 0; i < fit->count; i++)
        sorted[i] = fabs(heights[i] - (i < fit->on_skin ? 0 : raised));
    double usual = fmax(quantile(sorted, fit->count, 0.5), 1e-4);
    double limit = !drops                ? INFINITY
                   : isnan(fit->outlier) ? fmax(5 * usual, LEAST_OUTLIER)
                                         : fit->outlier;
    size_t kept = 0;
    *system = (step_equations){.center = mean_point(points, fit->count)};
    for (size_t i = 0; i < fit->count; i++) {
        double miss = heights[i] - (i < fit->on_skin ? 0 : raised);
        dropped[i] = fabs(miss) > limit;
        kept += !dropped[i];
        if (!dropped[i])
            add_wish(system, points[i], normals[i], -miss, usual / fmax(fabs(miss), usual));
    }
    if (kept < FEWEST_POINTS)
        return REFUSE("only %zu points lie within %g mm of the scalp.\nRaise --outlier, or check "
                      "the fiducials.",
                      kept, 1e3 * limit);
    add_fiducials(system, map, fit, 1.48 * usual);
    return PIAL_OK;
}

/* First with every point, since from a poor start good ones look like outliers too. */
pial_status coregister_to_scalp(affine *map, double *heights, bool *dropped, const scalp_fit *fit)
{
    step_equations system;
    for (int drops = 0; drops < 2; drops++) {
        double length = INFINITY;
        for (int round = 0; round < MOST_ROUNDS && length > SETTLED; round++) {
            TRY(survey(&system, heights, dropped, map, fit, drops));
            TRY(take_step(&length, map, &system, fit->scales));
        }
    }
    return survey(&system, heights, dropped, map, fit, true);
}

/* With fewer points of the head's shape, the electrodes must count as skin. */
enum { FEWEST_ON_SKIN = 30 };

pial_status gather_scalp_points(scalp_fit *fit, size_t *shape_points, pool *memory,
                                const pial_sensors *sensors)
{
    vec3 *points = NULL;
    size_t count = 0, electrodes = 0;
    bool implanted = false; /* FIFF lists implanted contacts among the digitised electrodes */
    for (size_t i = 0; i < sensors->count; i++)
        implanted |=
            sensors->channels[i].kind == KIND_ECOG || sensors->channels[i].kind == KIND_SEEG;
    for (size_t i = 0; i < sensors->point_count; i++)
        if (sensors->points[i].role == POINT_HEAD_SHAPE)
            APPEND(memory, points, count, sensors->points[i].position);
    *shape_points = count;
    for (size_t i = 0; i < sensors->point_count; i++) {
        point_role role = sensors->points[i].role;
        bool is_electrode = role == POINT_ELECTRODE && !implanted;
        electrodes += is_electrode;
        if (is_electrode || role == POINT_HEAD_COIL)
            APPEND(memory, points, count, sensors->points[i].position);
    }
    for (const channel *one = sensors->channels;
         one < sensors->channels + sensors->count && !electrodes; one++)
        if (one->placed && (one->kind == KIND_EEG || one->kind == KIND_UNKNOWN))
            APPEND(memory, points, count, one->position);
    fit->points = points;
    fit->count = count;
    fit->on_skin = *shape_points < FEWEST_ON_SKIN ? count : *shape_points;
    return PIAL_OK;
}

pial_status match_by_names(bool *found, affine *map, const scalp_fit *fit, const mesh *scalp,
                           const pial_sensors *sensors)
{
    SCRATCH(scratch);
    OWNED pial_sensors *standard = NULL;
    vec3 *from, *to;
    size_t count = 0;
    ALLOCATE(scratch, from, sensors->count);
    ALLOCATE(scratch, to, sensors->count);
    TRY(sensors_select(&standard, sensors, NULL, 0));
    for (size_t i = 0; i < sensors->count; i++)
        standard->channels[i].placed = false;
    if (montage_on_scalp(standard, scalp, fit->marked) != PIAL_OK)
        return PIAL_OK;
    for (size_t i = 0; i < sensors->count; i++)
        if (standard->channels[i].placed && sensors->channels[i].placed) {
            from[count] = sensors->channels[i].position;
            to[count++] = standard->channels[i].position;
        }
    *found = count >= 4 && 2 * count > sensors->count;
    return *found ? rigid_fit(map, from, to, count, fit->scales) : PIAL_OK;
}

void lay_on_scalp(pial_sensors *sensors, const mesh_index *scalp)
{
    for (channel *one = sensors->channels; one < sensors->channels + sensors->count; one++)
        if (one->placed && (one->kind == KIND_EEG || one->kind == KIND_UNKNOWN))
            one->position = mesh_nearest(scalp, one->position).point;
}
