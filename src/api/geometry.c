/* Heads, sources and sensors. */
#include "api/calls.h"

#include <string.h>

_Static_assert(sizeof(vec3) == 3 * sizeof(double), "points are passed as plain arrays");

pial_status pial_head_read(pial_head **out, const char *path, const pial_options *options)
{
    NEED(out && path);
    PLAIN_LOCALE;
    OWNED pial_options *own = NULL;
    TRY(options_with_path(&own, options, &option_head, path));
    return load_head(out, own);
}

void pial_head_free(pial_head *head)
{
    release(head);
}

pial_status pial_sources_read(pial_sources **out, const char *path, const pial_options *options)
{
    NEED(out && path);
    PLAIN_LOCALE;
    TRY(check_any_options(options));
    return load_sources_named(out, path, NULL, options);
}

pial_status pial_sources_new(pial_sources **out, size_t count, const double *positions,
                             const double *directions)
{
    NEED(out && count && positions);
    OWNED pial_sources *sources = NULL;
    TRY(sources_new(&sources, count));
    memcpy(sources->positions, positions, count * sizeof(vec3));
    DUPLICATE(MEMORY(sources), sources->directions, directions, count);
    for (size_t s = 0; s < count; s++)
        if (!is_finite(sources->positions[s]) || (directions && !is_finite(sources->directions[s])))
            return REFUSE("source %zu has a coordinate that is not a number.", s);
    *out = retain(sources);
    return PIAL_OK;
}

void pial_sources_free(pial_sources *sources)
{
    release(sources);
}

size_t pial_sources_count(const pial_sources *sources)
{
    return sources->count;
}

const double *pial_sources_positions(const pial_sources *sources)
{
    return &sources->positions->x;
}

pial_status pial_sensors_read(pial_sensors **out, const char *path, const pial_options *options)
{
    NEED(out && path);
    PLAIN_LOCALE;
    TRY(check_any_options(options));
    OWNED pial_sensors *stored = NULL, *sensors = NULL;
    TRY(io_read(&stored, NOUN_SENSORS, path, options));
    TRY(sensors_select(&sensors, stored, NULL, stored->count));
    TRY(sensors_apply_options(sensors, options));
    *out = retain(sensors);
    return PIAL_OK;
}

static pial_status check_distinct(const char *const *names, size_t count)
{
    SCRATCH(scratch);
    json_t *seen;
    TRY(summary_new(&seen, scratch));
    for (size_t i = 0; i < count; i++) {
        if (json_object_get(seen, names[i]))
            return REFUSE("two channels are named \"%s\".\nGive each its own name.", names[i]);
        summary_flag(seen, names[i], true);
    }
    return PIAL_OK;
}

pial_status pial_sensors_new(pial_sensors **out, size_t count, const char *const *names,
                             const double *positions, const char *kind)
{
    NEED(out && count);
    if (kind)
        TRY(check_choice(option_kind.name, kind, "eeg|ecog|seeg"));
    OWNED pial_sensors *sensors = NULL;
    TRY(sensors_new(&sensors, count));
    sensors->unnamed = !names;
    for (size_t i = 0; i < count; i++) {
        channel *one = &sensors->channels[i];
        NEED(!names || names[i]);
        if (names)
            TRY(pool_print(&one->name, MEMORY(sensors), "%s", names[i]));
        if (positions)
            memcpy(&one->position, positions + 3 * i, sizeof one->position);
        one->placed = positions && is_finite(one->position);
        one->kind = kind ? kind_named(kind) : KIND_UNKNOWN;
        one->unit = UNIT_VOLT;
    }
    if (names)
        TRY(check_distinct(names, count));
    *out = retain(sensors);
    return PIAL_OK;
}

void pial_sensors_free(pial_sensors *sensors)
{
    release(sensors);
}

size_t pial_sensors_count(const pial_sensors *sensors)
{
    return sensors->count;
}

const char *pial_sensors_name(const pial_sensors *sensors, size_t index)
{
    return index < sensors->count ? sensors->channels[index].name : NULL;
}
