#include "model/sensors.h"

#include "base/limits.h"

static const char *const kind_names[KIND_COUNT] = {"unknown", "eeg",  "ecog",    "seeg",
                                                   "mag",     "grad", "ref",     "eog",
                                                   "ecg",     "emg",  "trigger", "other"};

const char *kind_name(channel_kind kind)
{
    return kind_names[kind];
}

channel_kind kind_named(const char *name)
{
    for (int kind = 0; kind < KIND_COUNT; kind++)
        if (same_text(name, kind_names[kind]))
            return (channel_kind)kind;
    return KIND_UNKNOWN;
}

pial_status sensors_new(pial_sensors **out, size_t count)
{
    OWNED pial_sensors *sensors = NULL;
    TRY(check_limit(LIMIT_CHANNELS, (double)count));
    CREATE(sensors, NOUN_SENSORS);
    sensors->count = count;
    sensors->unnamed = true;
    sensors->from_device = sensors->from_original = AFFINE_IDENTITY;
    ALLOCATE(MEMORY(sensors), sensors->channels, count);
    for (size_t i = 0; i < count; i++)
        TRY(pool_print(&sensors->channels[i].name, MEMORY(sensors), "%zu", i));
    *out = retain(sensors);
    return PIAL_OK;
}

pial_status sensors_select(pial_sensors **out, const pial_sensors *from, const size_t *indices,
                           size_t count)
{
    OWNED pial_sensors *copy = NULL;
    TRY(object_shallow_copy(&copy, from, sizeof *from));
    copy->count = indices ? count : from->count;
    ALLOCATE(MEMORY(copy), copy->channels, copy->count);
    for (size_t i = 0; i < copy->count; i++) {
        const channel *original = &from->channels[indices ? indices[i] : i];
        copy->channels[i] = *original;
        DUPLICATE(MEMORY(copy), copy->channels[i].points, original->points, original->point_count);
    }
    DUPLICATE(MEMORY(copy), copy->points, from->points, from->point_count);
    DUPLICATE(MEMORY(copy), copy->projectors, from->projectors, from->projector_count);
    *out = retain(copy);
    return PIAL_OK;
}

pial_status sensors_names(const char ***out, pool *memory, const pial_sensors *sensors)
{
    ALLOCATE(memory, *out, sensors->count);
    for (size_t i = 0; i < sensors->count; i++)
        (*out)[i] = sensors->channels[i].name;
    return PIAL_OK;
}

static void move_channel(channel *one, const affine *map)
{
    one->position = affine_point(map, one->position);
    one->ex = normalize(affine_direction(map, one->ex));
    one->ey = normalize(affine_direction(map, one->ey));
    one->ez = normalize(affine_direction(map, one->ez));
    for (coil_point *point = one->points; point && point < one->points + one->point_count;
         point++) {
        point->position = affine_point(map, point->position);
        point->normal = normalize(affine_direction(map, point->normal));
    }
}

void sensors_move(pial_sensors *sensors, const affine *map, frame to)
{
    for (size_t i = 0; i < sensors->count; i++)
        if (sensors->channels[i].placed)
            move_channel(&sensors->channels[i], map);
    for (size_t i = 0; i < sensors->point_count; i++)
        sensors->points[i].position = affine_point(map, sensors->points[i].position);
    sensors->from_device = affine_compose(map, &sensors->from_device);
    sensors->from_original = affine_compose(map, &sensors->from_original);
    if (sensors->original_frame == FRAME_UNKNOWN)
        sensors->original_frame = sensors->frame;
    sensors->frame = to;
}

fiducials sensors_fiducials(const pial_sensors *sensors)
{
    vec3 found[3] = {{0}};
    unsigned seen = 0;
    for (size_t i = 0; i < sensors->point_count; i++) {
        const digitized_point *point = &sensors->points[i];
        if (point->role == POINT_FIDUCIAL && point->ident >= 1 && point->ident <= 3) {
            found[point->ident - 1] = point->position;
            seen |= 1U << (point->ident - 1);
        }
    }
    return (fiducials){.known = seen == 7, .left = found[0], .nasion = found[1], .right = found[2]};
}

pial_status fiducials_to_head(affine *out, fiducials marks)
{
    vec3 x = normalize(subtract(marks.right, marks.left));
    vec3 origin = add_scaled(marks.left, dot(subtract(marks.nasion, marks.left), x), x);
    vec3 forward = subtract(marks.nasion, origin), y = normalize(forward);
    if (!(norm(x) > 0 && norm(forward) > 1e-3 * distance(marks.left, marks.right)))
        return REFUSE("the nasion and the two ears lie on one line.\nCheck the fiducials.");
    affine from_head = affine_from_axes(x, y, cross(x, y), origin);
    *out = affine_inverse(&from_head);
    return PIAL_OK;
}
