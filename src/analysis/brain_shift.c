#include "analysis/brain_shift.h"

#include "geometry/graph.h"
#include "geometry/spatial.h"
#include "model/sources.h"
#include "model/spelling.h"

#include <string.h>

enum { MOST_SWEEPS = 2000 };

/* Brain shift reaches about this far; and a single row that lies deeper than the second is more
 * likely a depth electrode than a strip. */
static const double GREATEST_SHIFT = 0.025, STRIP_DEPTH = 0.01;

/* The pull of a contact's measured place, against 1 for the distance to each neighbour. */
static const double ANCHOR = 0.01;

typedef struct {
    const vec3 *measured;
    vec3 *placed;
    size_t count;
    graph links;
} contact_net;

/* Each contact in turn goes to where its springs and its anchor balance, and back onto the
 * envelope. */
static void settle(contact_net *net, const mesh_index *envelope)
{
    for (size_t i = 0; i < net->count; i++)
        net->placed[i] = mesh_nearest(envelope, net->measured[i]).point;
    double most = INFINITY;
    for (int sweep = 0; sweep < MOST_SWEEPS && most > 5e-7; sweep++) {
        most = 0;
        for (size_t i = 0; i < net->count; i++) {
            vec3 sum = scale(net->measured[i], ANCHOR), before = net->placed[i];
            size_t first = net->links.starts[i], end = net->links.starts[i + 1];
            for (size_t k = first; k < end; k++) {
                size_t other = net->links.neighbors[k];
                sum = add(sum, add_scaled(net->placed[other],
                                          distance(net->measured[i], net->measured[other]),
                                          normalize(subtract(before, net->placed[other]))));
            }
            net->placed[i] =
                mesh_nearest(envelope, scale(sum, 1 / (ANCHOR + (double)(end - first)))).point;
            most = fmax(most, distance(before, net->placed[i]));
        }
    }
}

static void measure_shift(grid_shift *out, const contact_net *net)
{
    double pairs = 0;
    for (size_t i = 0; i < net->count; i++) {
        double shift = distance(net->measured[i], net->placed[i]), nearest = INFINITY, change = 0;
        out->mean_shift += shift / (double)net->count;
        out->greatest_shift = fmax(out->greatest_shift, shift);
        for (size_t k = net->links.starts[i]; k < net->links.starts[i + 1]; k++, pairs++) {
            size_t other = net->links.neighbors[k];
            double before = distance(net->measured[i], net->measured[other]);
            change += pow(distance(net->placed[i], net->placed[other]) - before, 2);
            nearest = fmin(nearest, before);
        }
        out->spacing += nearest / (double)net->count;
        out->spacing_change += change;
    }
    out->spacing_change = sqrt(out->spacing_change / pairs);
}

typedef enum { ON_SURFACE, MAYBE_SHAFT, OFF_SURFACE } grid_course;

/* A shaft points into the brain, where a strip lies along its surface. */
static grid_course course_of(const contact_net *net, const mesh_index *envelope, double spacing)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < net->count; i++) {
        double depth = mesh_depth(envelope, net->measured[i]);
        least = fmin(least, depth);
        most = fmax(most, depth);
    }
    box bounds = box_around(net->measured, net->count);
    double length = distance(bounds.low, bounds.high);
    if (fmax(most, -least) > GREATEST_SHIFT || most - least > 0.6 * length)
        return OFF_SURFACE;
    bool single_row = !(length < 0.75 * spacing * (double)(net->count - 1));
    return single_row && most > STRIP_DEPTH ? MAYBE_SHAFT : ON_SURFACE;
}

static pial_status project_grid(grid_shift *out, channel **contacts, const mesh_index *envelope,
                                const pial_options *options)
{
    SCRATCH(scratch);
    OWNED pial_sources *points = NULL;
    contact_net net = {.count = out->contacts};
    TRY(sources_new(&points, net.count));
    for (size_t i = 0; i < net.count; i++)
        points->positions[i] = contacts[i]->position;
    net.measured = points->positions;
    ALLOCATE(scratch, net.placed, net.count);
    TRY(sources_neighbors(&net.links, scratch, points));
    settle(&net, envelope);
    measure_shift(out, &net);
    grid_course course = course_of(&net, envelope, out->spacing);
    const char *first = contacts[0]->name, *last = contacts[net.count - 1]->name;
    out->moved = course == ON_SURFACE || (course == MAYBE_SHAFT && contacts[0]->kind == KIND_ECOG);
    if (course == OFF_SURFACE)
        say_warning(
            options,
            "%s to %s are not moved: they lie far from the brain's surface, or run into it.\nThey "
            "may be a depth electrode, lie between the hemispheres, or be in another frame.",
            first, last);
    else if (course == MAYBE_SHAFT)
        say_warning(options,
                    "%s to %s look like a depth electrode, %s.\nA `type` column in their table "
                    "tells strips (ecog) from depth electrodes (seeg).",
                    first, last, out->moved ? "but are moved as ECoG" : "and are not moved");
    for (size_t i = 0; i < net.count && out->moved; i++)
        contacts[i]->position = net.placed[i];
    return PIAL_OK;
}

pial_status project_grids(grid_shift **out, size_t *count, pool *memory, pial_sensors *sensors,
                          const bool *marks, const mesh *envelope, const pial_options *options)
{
    SCRATCH(scratch);
    mesh_index *index;
    channel **contacts;
    bool *waiting;
    *out = NULL;
    *count = 0;
    TRY(mesh_index_build(&index, scratch, envelope));
    ALLOCATE(scratch, contacts, sensors->count);
    DUPLICATE(scratch, waiting, marks, sensors->count);
    for (size_t first = 0; first < sensors->count; first++) {
        const char *name = sensors->channels[first].name;
        size_t stem = stem_length(name);
        grid_shift grid = {0};
        if (!waiting[first])
            continue;
        for (size_t i = first; i < sensors->count; i++)
            if (waiting[i] && stem_length(sensors->channels[i].name) == stem &&
                strncmp(sensors->channels[i].name, name, stem) == 0) {
                contacts[grid.contacts++] = &sensors->channels[i];
                waiting[i] = false;
            }
        TRY(pool_print(&grid.name, memory, "%.*s", (int)stem, name));
        TRY(project_grid(&grid, contacts, index, options));
        APPEND(memory, *out, *count, grid);
    }
    return PIAL_OK;
}
