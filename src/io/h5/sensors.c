#include "io/h5/h5.h"

static const char *const units[] = {
    [UNIT_NONE] = "none", [UNIT_VOLT] = "V", [UNIT_TESLA] = "T", [UNIT_TESLA_PER_METRE] = "T/m"};
static const char *const roles[] = {
    "none", [POINT_FIDUCIAL] = "fiducial", [POINT_HEAD_COIL] = "head coil",
    [POINT_ELECTRODE] = "electrode", [POINT_HEAD_SHAPE] = "head shape"};

static pial_status gather_coil_points(coil_point **out, size_t *count, pool *memory,
                                      const pial_sensors *sensors)
{
    for (size_t i = 0; i < sensors->count; i++)
        for (size_t k = 0; k < sensors->channels[i].point_count; k++)
            APPEND(memory, *out, *count, sensors->channels[i].points[k]);
    return PIAL_OK;
}

/* Those of all channels in turn. */
static void lay_out_coil_points(h5_group group, pial_sensors *sensors)
{
    SCRATCH(scratch);
    coil_point *points = NULL;
    size_t count = 0, taken = 0;
    if (!group.reading && !h5_try(group, gather_coil_points(&points, &count, scratch, sensors)))
        return;
    H5_LIST(group, "count", points, count);
    H5_COLUMN(group, "position", points, count, position);
    H5_COLUMN(group, "normal", points, count, normal);
    H5_COLUMN(group, "weight", points, count, weight);
    for (size_t i = 0; group.reading && i < sensors->count; i++) {
        channel *one = &sensors->channels[i];
        if (!h5_require(group, one->point_count <= count - taken, "coil_points"))
            return;
        one->points = one->point_count ? points + taken : NULL;
        one->name = one->name ? one->name : "";
        taken += one->point_count;
    }
}

static void lay_out_channels(h5_group group, pial_sensors *sensors)
{
    const char *kinds[KIND_COUNT];
    for (int kind = 0; kind < KIND_COUNT; kind++)
        kinds[kind] = kind_name((channel_kind)kind);
    H5_LIST(group, "count", sensors->channels, sensors->count);
    h5_within(group, LIMIT_CHANNELS, sensors->count);
    channel *channels = sensors->channels;
    size_t count = sensors->count;
    H5_COLUMN(group, "name", channels, count, name);
    H5_WORDS(group, "kind", channels, count, kind, kinds);
    H5_WORDS(group, "unit", channels, count, unit, units);
    H5_COLUMN(group, "bad", channels, count, bad);
    if (h5_holds(group, "bipolar"))
        H5_COLUMN(group, "bipolar", channels, count, bipolar);
    H5_COLUMN(group, "placed", channels, count, placed);
    H5_COLUMN(group, "position", channels, count, position);
    H5_COLUMN(group, "area", channels, count, area);
    H5_COLUMN(group, "ex", channels, count, ex);
    H5_COLUMN(group, "ey", channels, count, ey);
    H5_COLUMN(group, "ez", channels, count, ez);
    H5_COLUMN(group, "coil", channels, count, coil);
    H5_COLUMN(group, "grade", channels, count, grade);
    H5_COLUMN(group, "coil_point_count", channels, count, point_count);
    for (size_t i = 0; i < count; i++)
        h5_require(group, !channels[i].placed || is_finite(channels[i].position), "position");
    lay_out_coil_points(h5_child(group, "coil_points"), sensors);
}

static void lay_out_projector(h5_group group, projector *one)
{
    H5_VALUE(group, "description", one->description);
    H5_VALUE(group, "kind", one->kind);
    H5_VALUE(group, "applied", one->applied);
    h5_matrix(group, "vectors", &one->vectors);
    h5_names(group, "names", &one->names, one->vectors.columns);
}

static void lay_out_compensation(h5_group group, compensation *one)
{
    H5_VALUE(group, "grade", one->grade);
    h5_matrix(group, "weights", &one->weights);
    h5_names(group, "row_names", &one->row_names, one->weights.rows);
    h5_names(group, "column_names", &one->column_names, one->weights.columns);
}

static void lay_out_own(h5_group group, void *item)
{
    pial_sensors *sensors = item;
    lay_out_channels(group, sensors);
    H5_VALUE(group, "unnamed", sensors->unnamed);
    h5_frame(group, "frame", &sensors->frame);
    h5_length_unit(group, &sensors->unit);
    H5_VALUE(group, "idealized", sensors->idealized);
    H5_VALUE(group, "has_device", sensors->has_device);
    H5_VALUE(group, "from_device", sensors->from_device);
    H5_VALUE(group, "from_original", sensors->from_original);
    h5_frame(group, "original_frame", &sensors->original_frame);
    h5_group points = h5_child(group, "digitized_points");
    H5_LIST(points, "count", sensors->points, sensors->point_count);
    H5_WORDS(points, "role", sensors->points, sensors->point_count, role, roles);
    H5_COLUMN(points, "number", sensors->points, sensors->point_count, ident);
    H5_COLUMN(points, "position", sensors->points, sensors->point_count, position);
    h5_group projectors = h5_child(group, "projectors");
    H5_LIST(projectors, "count", sensors->projectors, sensors->projector_count);
    for (size_t i = 0; i < sensors->projector_count; i++)
        lay_out_projector(h5_numbered(projectors, i), &sensors->projectors[i]);
    h5_group compensations = h5_child(group, "compensations");
    H5_LIST(compensations, "count", sensors->compensations, sensors->compensation_count);
    for (size_t i = 0; i < sensors->compensation_count; i++)
        lay_out_compensation(h5_numbered(compensations, i), &sensors->compensations[i]);
}

static void lay_out(h5_group group, void *item)
{
    /* Contacts have none in turn. */
    static const h5_noun h5_contacts = {NOUN_SENSORS, sizeof(pial_sensors), lay_out_own};
    pial_sensors *sensors = item;
    lay_out_own(group, sensors);
    h5_object(group, "contacts", &h5_contacts, &sensors->contacts);
}

const h5_noun h5_sensors = {NOUN_SENSORS, sizeof(pial_sensors), lay_out};
H5_FUNCTIONS(h5_sensors)
const format format_h5_sensors = H5_ROW(NOUN_SENSORS);
