/* The head, the sources and the sensors as a run would place them, without computing a model. */
#include "commands/load/anatomy.h"
#include "geometry/spatial.h"
#include "server/server.h"
#include "view/report/parts.h"

#include <string.h>

/* Sensors that a run would refuse are those most worth seeing: they are shown as stored. */
static pial_status place_sensors(pial_sensors **out, json_t *summary, const pial_head *head,
                                 const pial_options *options)
{
    OWNED pial_recording *recording = NULL;
    TRY(load_recording(&recording, options, &option_recording));
    if (!recording && !option_given(options, &option_sensors))
        return PIAL_OK;
    if (load_sensors(out, head, recording, options, &option_sensors) == PIAL_OK)
        return PIAL_OK;
    summary_text(summary, "refusal", pial_last_error());
    if (option_given(options, &option_sensors))
        return io_read_option(out, NOUN_SENSORS, options, &option_sensors);
    *out = recording ? retain(recording->sensors) : NULL;
    return PIAL_OK;
}

/* The least and greatest distance from each kind of sensor to a boundary. */
static pial_status describe_gaps(json_t *list, const head_boundary *boundary, const char *name,
                                 const pial_sensors *sensors)
{
    SCRATCH(scratch);
    mesh_index *index;
    TRY(mesh_index_build(&index, scratch, &boundary->mesh));
    for (channel_kind kind = KIND_UNKNOWN; sensors && kind < KIND_MEG_REFERENCE; kind++) {
        double least = INFINITY, greatest = 0;
        for (const channel *one = sensors->channels; one < sensors->channels + sensors->count;
             one++)
            if (one->placed && one->kind == kind) {
                double gap = mesh_nearest(index, one->position).distance;
                least = fmin(least, gap);
                greatest = fmax(greatest, gap);
            }
        json_t *row = least < INFINITY ? summary_object(list, NULL) : NULL;
        summary_text(row, "sensors", kind_name(kind));
        summary_text(row, "surface", name);
        summary_number(row, "nearest_mm", 1e3 * least);
        summary_number(row, "farthest_mm", 1e3 * greatest);
    }
    return PIAL_OK;
}

static pial_status run(pial_result *result, const pial_options *options)
{
    OWNED pial_leadfield *leadfield = NULL;
    OWNED pial_head *head = NULL;
    OWNED pial_sensors *sensors = NULL;
    OWNED pial_sources *sources = NULL;
    if (option_given(options, &option_leadfield)) {
        TRY(load_leadfield(&leadfield, NULL, NULL, options));
        head = retain(leadfield->head);
        sensors = retain(leadfield->sensors);
        sources = retain(leadfield->sources);
    } else {
        TRY(load_head(&head, options));
        TRY(place_sensors(&sensors, result->summary, head, options));
        /* Grids and balls are made to fit the model, and say nothing of the alignment. */
        const char *text = option_text(options, &option_sources);
        if (text && !strstr(text, "grid:") && !starts_with(text, "ball:"))
            TRY(load_sources(&sources, NULL, options));
    }
    json_t *scene = summary_object(result->summary, "scene");
    json_t *gaps = summary_list(result->summary, "distances");
    TRY(pack_scene(scene, sources, sensors));
    for (size_t i = 0; head && !head->spherical && i < head->boundary_count; i++) {
        const head_boundary *boundary = &head->boundaries[i];
        const char *name =
            head->domains[boundary->inner == AIR ? boundary->outer : boundary->inner].name;
        TRY(pack_mesh(json_object_get(scene, "surfaces"), name, &boundary->mesh, NO_INDEX));
        TRY(describe_gaps(gaps, boundary, name, sensors));
    }
    return PIAL_OK;
}

const command show_alignment = {
    .name = "show-alignment",
    .groups = (const option_group[]){{"", OPTIONS(&option_recording, &option_leadfield)},
                                     {"", recording_options},
                                     GEOMETRY_GROUPS,
                                     {0}},
    .run = run};
